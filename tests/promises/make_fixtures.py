"""Make released.tar.xz and interface.json with the release that the promises date from, taken from git.

    python tests/promises/make_fixtures.py [archive] [interface]

Both files stand for what users already have. When a test fails on them, repair exo3d and leave them as they are.
"""

import getpass
import io
import json
import lzma
import os
import shutil
import socket
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

RELEASE = "1a73bd6"
HERE = Path(__file__).resolve().parent

SUITE = """\
format_version = 1
description = "A pass, a give-up, a failure and a chair for which the wearer must move."

cases = [
    { name = "nominal", family = "nominal" },
    { name = "no hand force", family = "hands", hand_strength = 0 },
    { name = "weak right leg", family = "motor", motor_strength = 0.3 },
    { name = "chair {} m", family = "chair", each = { chair = [0.75] } },
]
"""

# Each command with its exit status.
COMMANDS = (
    ("run -o rise", 0),
    ("suite rise --suite small-suite.toml --workers 2", 1),
    ("solve -o wedged --set limits.torque.knee=5", 0),
    ("solve published/chair-to-stand -o published", 0),
    ("sweep -o sweep --masses 73 --chairs 0.6,0.65 --no-hands-free --workers 1", 0),
    ("planar gain -o study --workers 1", 0),
    ("inspect inspected/atalante.urdf -o inspected/atalante.device.toml", 0),
)

# An installed exo3d must not stand in for the release, here or on a Dask worker.
WHICH_EXO3D = """
import sys
from pathlib import Path
import exo3d
from exo3d.parallel.cluster import Cluster
from exo3d.parallel.jobs import digest, run_jobs

def work(shared, job):
    return {"where.txt": __import__("exo3d").__file__}

done = run_jobs(work, None, {digest("a"): 1, digest("b"): 2}, Path("jobs"), Cluster(2), lambda step: None)
for where in (exo3d.__file__, *((job / "where.txt").read_text() for job in done.values())):
    if not Path(where).is_relative_to(sys.argv[1]):
        sys.exit(f"{where} is not the release.")
"""


def export_release(release: Path) -> None:
    exported = subprocess.run(["git", "archive", RELEASE], cwd=HERE.parents[1], check=True, capture_output=True)
    with tarfile.open(fileobj=io.BytesIO(exported.stdout)) as archive:
        archive.extractall(release, filter="data")


def python(release: Path, folder: Path, *arguments: str, status: int = 0) -> str:
    """What Python prints when it runs in `folder` with the release."""
    environment = {**os.environ, "PYTHONPATH": str(release), "EXO3D_CACHE": str(release.with_name("cache"))}
    done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)
    if done.returncode != status:
        sys.exit(f"{done.stdout}\n`{' '.join(arguments)}` exited with {done.returncode}, not {status}.")
    return done.stdout


def make_files(release: Path, folder: Path) -> None:
    (folder / "inspected").mkdir(parents=True)
    shutil.copy(release / "urdf/atalante.urdf", folder / "inspected")
    (folder / "small-suite.toml").write_text(SUITE)
    for command, status in COMMANDS:
        python(release, folder, "-m", "exo3d", *command.split(), status=status)
    cases = json.loads((folder / "rise/suite.json").read_bytes())["cases"]
    if [case["passed"] for case in cases] != [True, True, False, True] or "must move" not in str(cases[-1]["notes"]):
        sys.exit("The suite's cases did not end as its description says.")


def packed(folder: Path) -> bytes:
    """The files without their reports, and with nothing that tells where, when or by whom they were made."""
    private = [str(folder.parent), str(HERE.parents[1]), sys.prefix, f"/{getpass.getuser()}/", socket.gethostname()]
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for path in sorted(path for path in folder.rglob("*") if path.is_file() and path.name != "report.html"):
            data, header = path.read_bytes(), tarfile.TarInfo(path.relative_to(folder).as_posix())
            if found := [text for text in private if text.encode() in data]:
                sys.exit(f"{header.name} holds '{found[0]}', which belongs to this machine.")
            header.size = len(data)
            archive.addfile(header, io.BytesIO(data))
    # The tables are digits, whose place in a word says nothing of them.
    filters = [{"id": lzma.FILTER_LZMA2, "preset": 9 | lzma.PRESET_EXTREME, "dict_size": 2**24, "pb": 0}]
    return lzma.compress(content.getvalue(), filters=filters)


def main(wanted: list[str]) -> None:
    if not set(wanted) <= {"archive", "interface"}:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        release = scratch / "release"
        export_release(release)
        python(release, scratch, "-c", WHICH_EXO3D, str(release))
        if "interface" in wanted:
            (HERE / "interface.json").write_text(python(release, scratch, str(HERE / "interface.py")))
        if "archive" in wanted:
            make_files(release, scratch / "files")
            (HERE / "released.tar.xz").write_bytes(packed(scratch / "files"))


if __name__ == "__main__":
    main(sys.argv[1:] or ["archive", "interface"])
