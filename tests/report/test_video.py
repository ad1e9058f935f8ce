import av
import numpy as np
import pytest
from PIL import Image

import exo3d
from exo3d.exporting import video


@pytest.mark.long
@pytest.mark.usefixtures("browser_is_installed")
def test_a_clip_shows_the_rise_at_its_own_speed(default_folder, default_result, tmp_path):
    count = int(np.ceil(2 * default_result.motion.duration)) + 1
    with av.open(exo3d.export(default_folder, "video", tmp_path / "rise.mp4", rate=2)[0]) as clip:
        frames = list(clip.decode(video=0))
    assert [frame.time for frame in frames] == pytest.approx(np.arange(count) / 2)
    drawn = [frame.to_ndarray(format="gray")[:550] < 200 for frame in (frames[0], frames[-1])]
    seated, standing = (rows.any(axis=1).argmax() for rows in drawn)
    assert 0 < standing < seated - 40, "the head has not risen"

    with Image.open(exo3d.export(default_result, "video", tmp_path / "rise.gif", rate=1)[0]) as gif:
        assert (gif.n_frames, gif.info["duration"]) == (count // 2 + 1, 1000)


def test_a_missing_extra_or_a_wrong_name_is_explained(default_result, tmp_path, monkeypatch):
    with pytest.raises(exo3d.InputError, match=r"\.mp4 or \.gif"):
        exo3d.export(default_result, "video", tmp_path / "rise.avi")
    monkeypatch.setattr(video, "find_spec", lambda name: None)
    with pytest.raises(exo3d.InputError, match=r"pip install '\.\[video\]'"):
        exo3d.export(default_result, "video", tmp_path / "rise.mp4")
    assert not list(tmp_path.iterdir())
