import tarfile
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """The files that make_fixtures.py stored with the first release. `copy_of(released / name)` gives one to change.

    `rise` is the default motion with a run and the suite `small-suite.toml`. `wedged` braces its legs against each
    other, and `published` is the paper's motion. The others are `sweep`, `study` and `inspected`.
    """
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(Path(__file__).with_name("released.tar.xz")) as archive:
        for member in archive:  # not extractall, whose filter early versions of Python 3.11 lack
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder
