"""A clip of the planned motion for a talk, as the report's player draws it, with the verdict beneath."""

import io
from collections.abc import Iterable, Iterator
from contextlib import closing
from fractions import Fraction
from importlib.util import find_spec
from itertools import pairwise
from typing import TYPE_CHECKING

from exo3d.base.errors import InputError
from exo3d.exporting.camera import frames
from exo3d.exporting.request import Format, Request
from exo3d.report.evidence import Evidence
from exo3d.report.pages.film import film_html

if TYPE_CHECKING:
    from PIL.Image import Image

_SIZES = {".mp4": (960, 720), ".gif": (640, 480)}  # pixels
_NEEDED = ("av", "PIL", "playwright")


class Video(Format):
    rate = 25.0
    rates = (1.0, 50.0)  # a GIF counts its time in hundredths of a second, and browsers slow one that is faster

    def files(self, request: Request) -> dict[str, bytes]:
        kind = request.path.suffix.lower()
        if kind not in _SIZES:
            raise InputError(f"-o is {request.path.name}, but a video's name must end in .mp4 or .gif. Change it.")
        if not all(map(find_spec, _NEEDED)):
            raise InputError("A video needs the extra 'video'. In exo3d's folder, run: pip install '.[video]'")
        evidence = Evidence.stored_in(request.folder) if request.folder else Evidence(request.result)
        html = film_html(evidence, [evidence.plan], for_camera=True)
        with closing(frames(html, request.rows.t.tolist(), _SIZES[kind])) as pictures:
            return {request.path.name: (_mp4 if kind == ".mp4" else _gif)(_images(pictures, request), request.rate)}


def _images(pictures: Iterable[bytes], request: Request) -> Iterator["Image"]:
    from PIL import Image

    for number, picture in enumerate(pictures, start=1):
        request.progress(f"Frame {number} of {len(request.rows.t)}")
        yield Image.open(io.BytesIO(picture)).convert("RGB")


def _mp4(images: Iterable["Image"], rate: float) -> bytes:
    """H.264 in 4:2:0, which every slide program plays."""
    import av

    content = io.BytesIO()
    with av.open(content, "w", format="mp4") as container:
        stream = container.add_stream("h264", Fraction(rate).limit_denominator(1001), {"crf": "20"})
        (stream.width, stream.height), stream.pix_fmt = _SIZES[".mp4"], "yuv420p"
        for image in images:
            container.mux(stream.encode(av.VideoFrame.from_image(image)))
        container.mux(stream.encode())
    return content.getvalue()


def _gif(images: Iterable["Image"], rate: float) -> bytes:
    first, *rest = (image.quantize() for image in images)
    ticks = [10 * round(100 * frame / rate) for frame in range(len(rest) + 2)]  # so that rounding does not add up
    content, durations = io.BytesIO(), [end - start for start, end in pairwise(ticks)]
    first.save(content, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return content.getvalue()
