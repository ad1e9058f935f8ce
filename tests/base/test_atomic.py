import itertools
import shutil
import signal
from pathlib import Path

import pytest

from exo3d import InputError
from exo3d.base.atomic import check_writable, finish_writing, write_file, write_files

OLD = {"a.txt": "old a", "source/gone.txt": "old", "stale/run.txt": "old", "notes.txt": "mine"}
CHANGE = {"a.txt": "new a", "b.txt": "new b", "source/new.txt": "new"}
NEW = {**CHANGE, "notes.txt": "mine"}


def visible(folder):
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_text() for name, path in files.items() if not name.startswith(".")}


def before_each_step(monkeypatch, action):
    """Call `action` before each change to the file system."""
    for name in ("write_bytes", "rename", "replace", "unlink", "rmdir"):
        original = getattr(Path, name)

        def step(*arguments, original=original, **options):
            action()
            return original(*arguments, **options)

        monkeypatch.setattr(Path, name, step)


def test_named_entries_are_replaced_or_removed_and_others_stay(tmp_path):
    write_files(tmp_path, OLD)
    write_files(tmp_path, CHANGE, remove=["stale", "absent"])
    assert visible(tmp_path) == NEW
    assert not list(tmp_path.glob(".*"))


def test_a_crash_at_any_step_leaves_all_old_or_all_new(tmp_path, monkeypatch):
    folder, crashes = tmp_path / "result", []
    write_files(folder, OLD)
    with monkeypatch.context() as patch:
        before_each_step(patch, lambda: crashes.append(shutil.copytree(folder, tmp_path / f"crash-{len(crashes)}")))
        write_files(folder, CHANGE, remove=["stale"])
    for crash in crashes:
        finish_writing(crash)
    assert [content for content, _ in itertools.groupby(map(visible, crashes))] == [OLD, NEW]


@pytest.fixture
def press_ctrl_c():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("step", range(10))
def test_ctrl_c_at_any_step_leaves_all_old_or_all_new(tmp_path, monkeypatch, press_ctrl_c, step):
    write_files(tmp_path, OLD)
    steps = itertools.count()

    def interrupt():
        if next(steps) == step:
            press_ctrl_c()

    with monkeypatch.context() as patch:
        before_each_step(patch, interrupt)
        with pytest.raises(KeyboardInterrupt):
            write_files(tmp_path, CHANGE, remove=["stale"])
    assert visible(tmp_path) in (OLD, NEW)  # at once, for programs that read the folder without exo3d
    assert not list(tmp_path.glob(".*"))


def test_a_full_disk_keeps_the_old_file(tmp_path, monkeypatch):
    write_file(tmp_path / "page", "old")

    def fill_disk(path, content):
        path.write_text("ne")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_disk)
    with pytest.raises(InputError, match="No space left"):
        write_file(tmp_path / "page", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_removing_a_link_spares_its_target(tmp_path):
    write_files(tmp_path, {"elsewhere/kept.txt": "kept", "result/a.txt": "old"})
    (tmp_path / "result/stale").symlink_to(tmp_path / "elsewhere")
    write_files(tmp_path / "result", {}, remove=["stale"])
    assert visible(tmp_path) == {"elsewhere/kept.txt": "kept", "result/a.txt": "old"}
    assert not (tmp_path / "result/stale").exists()


def test_checking_a_new_folder_creates_nothing(tmp_path):
    check_writable(tmp_path / "new/deeper")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["file", "file/below", "x" * 300])
def test_an_impossible_folder_is_refused(tmp_path, name):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="Cannot write in"):
        check_writable(tmp_path / name)


@pytest.mark.parametrize("content", ["{", "3"])
def test_a_damaged_record_of_an_unfinished_change_is_explained(tmp_path, content):
    write_file(tmp_path / ".incoming/.remove", content)
    with pytest.raises(InputError, match="is damaged"):
        finish_writing(tmp_path)
