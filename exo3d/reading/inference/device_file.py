"""A device as a commented TOML file, for a person to check and edit."""

import os
from pathlib import Path

import numpy as np
import tomli_w

from exo3d.base.atomic import write_files
from exo3d.base.documents import FORMAT_VERSION
from exo3d.base.errors import InputError
from exo3d.model.device import SIDES
from exo3d.reading.hardware import Hardware


def write_device_file(hardware: Hardware, path: Path) -> None:
    """Write the file, unless a different one is there: it may hold someone's edits."""
    urdf = Path(os.path.relpath(Path(hardware.device.urdf).resolve(), path.resolve().parent)).as_posix()
    content = _device_text(hardware, urdf).encode()
    if path.exists() and (path.stat().st_size != len(content) or path.read_bytes() != content):
        raise InputError(f"{path} exists and differs, so it was left as it is. Remove it, or choose another with -o.")
    write_files(path.parent, {path.name: content})


def _device_text(hardware: Hardware, urdf: str) -> str:
    device = hardware.device
    table = device.model_dump(mode="json", exclude_none=True)
    model = hardware.description
    driven = {*device.joints, *(pivot.name for name in device.joints for pivot in model.geared_to(name))}
    unused = [joint for joint in model.joints.values() if joint.moves and joint.name not in driven]
    for entry in table["joints"].values():
        if "passive" in entry:
            entry["passive"] = True
    lines = [
        "# Worked out from the robot's geometry. Check it, edit it, and use it with --device. Metres and degrees.",
        _entry("format_version", FORMAT_VERSION),
        _entry("urdf", urdf),
        "\n# What was guessed. Every solve prints these: delete each one that you have checked.",
        tomli_w.dumps({"notes": table["notes"]}),
        "# No wearer, and a chair and margins that suit the legs, unless you set them.",
        _entry("scale_defaults", device.scale_defaults),
        "\n# The floating base, as a frame on a link: midway between the hips, x forward, y left, z up.",
        _entry("base", table["base"]),
        "\n# Where the chair and the hands push, in the base frame.",
        _entry("seat", table["seat"]),
        _entry("hands", table["hands"]),
        "\n# The least and greatest distance between the soles' centres.",
        _entry("stance_width", table["stance_width"]),
        "\n# Each frame is at the centre of the underside, x to the toes, z up.\n[soles]",
        *(_entry(key, table["soles"][key]) for key in ("length", "width", *SIDES)),
        "\n# sign is 1 where a positive angle flexes, dorsiflexes, abducts, turns the toes out or everts.",
        "# neutral_deg is the position when standing straight. rotor_inertia (kg m2) is reflected through the gears.",
        "# To replace the URDF's limits, add range_deg = [lower, upper], max_torque (N m) or max_speed (rad/s).",
        "# stall_torque (N m) and no_load_speed (rad/s) give a motor's torque-speed line.",
        "# A joint with no motor has passive = true, { spring = 600 }, { stop_deg = 15 } or { locked_deg = 0 }.",
        "# Of two geared pivots, only the leader is listed.",
        "[joints]",
        *(_entry(name, entry) for name, entry in table["joints"].items()),
    ]
    if unused:
        lines.append("\n# Other joints are locked as near zero as they go. Uncomment one to place it.\n[locked]")
    for joint in unused:
        scale, unit = (1.0, "m") if joint.kind == "prismatic" else (np.degrees(1), "deg")
        span = (
            "any angle"
            if joint.kind == "continuous" and joint.lower >= joint.upper
            else f"{scale * joint.lower:.4g} to {scale * joint.upper:.4g} {unit}"
        )
        lines.append(f"# {_entry(joint.name, 0)}  # {span}")
    return "\n".join(lines) + "\n"


def _entry(key: str, value: object) -> str:
    """`key = value` on one line, which tomli_w does not offer for tables and lists."""
    return tomli_w.dumps({key: 0}).removesuffix("0\n") + _inline(value)


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_entry(*item) for item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").rstrip("\n")
