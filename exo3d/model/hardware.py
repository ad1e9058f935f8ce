"""A device file with its URDF, held in memory so that it can travel to a result folder or a worker."""

from dataclasses import dataclass
from pathlib import Path

from exo3d.base.bundled import find_toml
from exo3d.base.documents import read_toml, toml_text, validated
from exo3d.base.errors import InputError
from exo3d.base.text import read_text
from exo3d.model.assemble import check_device
from exo3d.model.description import Description
from exo3d.model.device import Device
from exo3d.model.urdf_reader import MAX_URDF_BYTES, parse_urdf

STORED_DEVICE = "source/device.toml"
_STORED_URDF = "robot.urdf"


@dataclass(frozen=True)
class Hardware:
    """The device without a wearer."""

    device: Device
    urdf: str
    description: Description

    def files(self) -> dict[str, str | bytes]:
        """What a result folder keeps under source/, by relative path."""
        device = self.device.model_copy(update={"urdf": _STORED_URDF})
        return {STORED_DEVICE: toml_text(device), f"source/{_STORED_URDF}": self.urdf}


def load_hardware(name: str | Path) -> Hardware:
    """Read a bundled device, or a device file, and the URDF that it names."""
    path = find_toml(name, "urdf", "device")
    device = validated(Device, read_toml(path), path)
    urdf_path = path.parent / device.urdf
    urdf = read_text(urdf_path, MAX_URDF_BYTES)
    description = parse_urdf(urdf, urdf_path)
    try:
        check_device(description, device)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Hardware(device, urdf, description)
