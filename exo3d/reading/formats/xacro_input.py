"""Expanding xacro within limits. Its macros and expressions can run for ever, so they get a process of their own."""

import subprocess
import sys
from pathlib import Path
from xml.etree.ElementTree import Element

from exo3d.base.errors import InputError
from exo3d.base.text import MEGABYTE
from exo3d.reading.formats.urdf import MAX_URDF_BYTES

MAX_XACRO_SECONDS = 15


def uses_xacro(robot: Element, path: Path) -> bool:
    """Whether the file claims to be xacro, and holds a macro or an expression. Expanded files often keep the claim."""
    claimed = ".xacro" in path.suffixes or any("xmlns:xacro" in element.attrib for element in robot.iter())
    return claimed and any(
        element.tag.startswith("xacro:")
        or any("${" in value or "$(" in value for value in (*element.attrib.values(), element.text or ""))
        for element in robot.iter()
    )


def expand_xacro(path: Path) -> str:
    """The URDF text that a xacro file stands for, with every argument at its default."""
    command = [
        sys.executable,
        "-P",
        "-m",
        "exo3d.reading.formats.xacro_process",
        str(path.absolute()),
        str(MAX_URDF_BYTES),
    ]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=MAX_XACRO_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{path} takes longer to expand than the limit of {MAX_XACRO_SECONDS} s. Look for a runaway macro."
        ) from None
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"{path} cannot be expanded: {reason or 'xacro stopped without a reason. Simplify it.'}")
    if len(done.stdout) > MAX_URDF_BYTES:
        raise InputError(
            f"{path} expands to over the limit of {MAX_URDF_BYTES // MEGABYTE} MB. Look for a runaway macro."
        )
    return done.stdout.decode()
