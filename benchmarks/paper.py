"""Sections VII and VIII of the paper: the published motions and controllers on the ideal plant."""

import tempfile
from collections.abc import Iterator

import exo3d
from benchmarks.suites import described

_WEARERS = [
    {"name": f"{mass} kg", "mass": mass, "height": height} for mass, height in ((54, 1.62), (68, 1.8), (90, 1.8))
]


def measure() -> Iterator[str]:
    for name in ("published/chair-to-crouch-to-stand", "published/chair-to-stand"):
        with tempfile.TemporaryDirectory() as folder:
            exo3d.save_result(exo3d.solve(name), folder)
            yield f"{name}, published suite"
            yield from described(exo3d.run_suite(folder))
            yield f"{name}, wearers at a seat friction of 0.7"
            rough = exo3d.load_suite(settings={"cases": _WEARERS, "common.chair_friction": 0.7})
            yield from described(exo3d.run_suite(folder, rough))
            if name == "published/chair-to-stand":
                compared = exo3d.load_suite(settings={"cases": [{"name": "chair 0.62 m", "chair": 0.62}, *_WEARERS]})
                for controller in ("baseline", "literature-1", "literature-2"):
                    yield f"{name}, {controller}"
                    yield from described(exo3d.run_suite(folder, compared, controller))
