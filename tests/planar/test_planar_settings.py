import pytest

from exo3d.base.errors import InputError
from exo3d.planar.settings import load_planar


def test_a_file_needs_only_what_differs(tmp_path):
    (path := tmp_path / "mine.toml").write_text("[body]\nmasses = [8, 12, 60]\n", encoding="utf-16")
    settings = load_planar(path, {"movements.sts1.duration": 2})
    assert (settings.name, settings.movement("sts1").duration, settings.body.lengths[2]) == ("mine", 2, 0.52)
    assert [bound[2] for bound in settings.bounds("centred")] == pytest.approx([57, 63])
    with pytest.raises(InputError, match="but the body's is 8"):
        settings.bounds("thesis")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"body.lengths": [53, 41, 52]}, "Did you mean 0.53"),
        ({"track.samples": 10**9}, "from 1 to 2000"),
        ({"weights.star.r": [0, 1, 1, 1]}, "weights.star.r"),
        ({"boxes.small.margin.inertias": [2, 0, 0]}, "lets I1 fall"),
    ],
)
def test_bad_settings_are_explained(changes, message):
    with pytest.raises(InputError, match=message):
        load_planar(None, changes).bounds("small")
