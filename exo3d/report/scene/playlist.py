"""Everything that a page can play, stored once: clips share shapes, and replays share clips."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.base.documents import Table
from exo3d.report.parts.packing import packed_json
from exo3d.report.scene.clip import Clip

_RESOLUTION = 1e-4  # of a position (m), a quaternion's part and a scale


@dataclass(frozen=True)
class Replay:
    """An entry of the player's selector. Cells and sections name it by `key`. `ghost` is its plan, if it has one.

    On a page with several stages, the clips `beside` it play on the others. The selector lists it under its `group`.
    """

    key: str
    label: str
    clip: Clip
    ghost: Clip | None = None
    beside: Sequence[Clip] = ()
    group: str = ""


def packed_playlist(replays: Sequence[Replay]) -> str:
    """The replays as packed JSON, which viz/playlist.js reads."""
    clips = {id(clip): clip for replay in replays for clip in (replay.clip, replay.ghost, *replay.beside) if clip}
    places = {identity: place for place, identity in enumerate(clips)}
    shapes: dict[str, int] = {}
    playlist = {
        "resolution": _RESOLUTION,
        "clips": [_clip_table(clip, shapes) for clip in clips.values()],
        "shapes": [json.loads(shape) for shape in shapes],
        "replays": {
            replay.key: {
                "clips": [places[id(clip)] for clip in (replay.clip, *replay.beside)],
                "ghost": places.get(id(replay.ghost)),
            }
            for replay in replays
        },
    }
    return packed_json(playlist)


def _clip_table(clip: Clip, shapes: dict[str, int]) -> Table:
    """Shapes that are new are added to `shapes`."""
    layers = list(dict.fromkeys(body.layer for body in clip.bodies))
    return {
        "caption": clip.caption,
        "t": clip.t.tolist(),
        "domains": [[name, *times] for name, times in clip.domains.items()],
        "layers": [{"label": layer.label, "marker": layer.marker, "inGhost": layer.in_ghost} for layer in layers],
        "bodies": [
            {
                "layer": layers.index(body.layer),
                "shape": shapes.setdefault(json.dumps([solid.as_table() for solid in body.solids]), len(shapes)),
                "poses": _steps(body.poses),
                "scales": _steps(body.scales),
            }
            for body in clip.bodies
        ],
    }


def _steps(frames: Matrix) -> list[list[int]]:
    """Each column as whole steps from frame to frame, which are small and so compress well."""
    return np.diff(np.rint(frames.T / _RESOLUTION).astype(int), prepend=0).tolist()
