"""The process that expands one xacro file. It prints the URDF, or fails with a one-line reason.

The library finds packages only through ROS, and reads XML without limits, so those two functions are replaced.
"""

import contextlib
import io
import re
import sys
from pathlib import Path
from xml.dom import minidom
from xml.etree.ElementTree import Element, tostring

import xacro
from xacro import substitution_args

from exo3d.base.errors import InputError
from exo3d.base.text import MEGABYTE, read_text
from exo3d.reading.packages import package_folders, places_for
from exo3d.reading.xml_input import parse_robot_xml

MAX_MEMORY_BYTES = 1000 * MEGABYTE
_LOST_PACKAGE = "package://"


def _expand(path: Path, max_bytes: int) -> str:
    beside_current_file = xacro.abs_filename_spec

    def find(package: str) -> str:
        # A package that is needed only for its meshes may be missing.
        return str(next(package_folders(package, path.parent), _LOST_PACKAGE + package))

    def locate(name: str) -> str:
        if not name.startswith(_LOST_PACKAGE):
            return str(beside_current_file(name))
        return str(next((place for place in places_for(name, path) if place.is_file()), name))

    def parse(_: None, name: str) -> minidom.Document:
        if not Path(name).exists():
            xacro.filestack.pop()
            advice = "Add the folder that holds its package to ROS_PACKAGE_PATH, or correct the path."
            # The library passes over an optional include when the cause is an OSError.
            raise xacro.XacroException(f"the included file {name} was not found. {advice}", exc=OSError())
        root = parse_robot_xml(read_text(Path(name), max_bytes), name)
        _declare_prefixes(root)
        return minidom.parseString(tostring(root, encoding="unicode"))

    substitution_args._eval_find = substitution_args._eval_dict["find"] = find
    xacro.abs_filename_spec, xacro.parse = locate, parse
    with contextlib.redirect_stdout(io.StringIO()):
        return str(xacro.process_file(str(path)).documentElement.toprettyxml(indent="  "))


def _declare_prefixes(root: Element) -> None:
    """Gazebo blocks often use prefixes that nothing declares, which the library's parser would refuse."""
    names = {name for element in root.iter() for name in (element.tag, *element.attrib) if ":" in name}
    for prefix in sorted({name.partition(":")[0] for name in names} - {"xml", "xmlns"}):
        root.attrib.setdefault(f"xmlns:{prefix}", f"urn:{prefix}")


def _reason(error: BaseException) -> str:
    cause = error
    while deeper := getattr(cause, "exc", None):
        cause = deeper
    if isinstance(cause, InputError):
        return str(cause)
    if isinstance(cause, RecursionError):
        return "a macro, property or include refers to itself without end. Break that loop."
    if isinstance(cause, MemoryError):
        return f"it needs more memory than the limit of {MAX_MEMORY_BYTES // MEGABYTE} MB. Look for a runaway macro."
    text = re.sub(r"\s+", " ", str(error)).strip()[:600]
    return text if text.endswith(".") else f"{text}. Fix that in {(xacro.filestack or ['the file'])[-1]}."


def _main(path: str, max_bytes: str) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system can limit memory
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    try:
        sys.stdout.buffer.write(_expand(Path(path), int(max_bytes)).encode()[: int(max_bytes) + 1])
    except Exception as error:  # an expression can raise anything
        sys.stderr.buffer.write(f"\n{_reason(error)}".encode(errors="replace"))
        sys.exit(2)


if __name__ == "__main__":
    _main(*sys.argv[1:])
