"""A device file with its URDF, held in memory so that it can travel to a result folder or a worker."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from exo3d.base.bundled import find_toml
from exo3d.base.documents import read_toml, toml_text, validated
from exo3d.base.errors import InputError
from exo3d.model.description import Description
from exo3d.model.device import Device
from exo3d.model.robot import BASE_COORDINATES
from exo3d.reading.device_check import check_device
from exo3d.reading.repairs.steps import repaired, repaired_by_first_rules
from exo3d.reading.source import Source, load_source, load_stored_source

STORED_DEVICE = "source/device.toml"
_STORED_URDF = "robot.urdf"


@dataclass(frozen=True)
class Hardware:
    """The device without a wearer. With `first_rules`, it is repaired as it was for a version 1 result."""

    device: Device
    source: Source
    first_rules: bool = False

    def __post_init__(self) -> None:
        if taken := [name for name in self.device.joints if name.strip() in BASE_COORDINATES]:
            raise InputError(
                f"The leg joint '{taken[0]}' has the name of a column of motion.csv. Rename it in the URDF."
            )

    @property
    def urdf(self) -> str:
        return self.source.urdf

    @property
    def description(self) -> Description:
        return self.source.description

    @cached_property
    def bare(self) -> tuple[Description, list[str]]:
        """The repaired device, ready for a wearer, and a sentence for each repair. Do not change either."""
        try:
            return (repaired_by_first_rules if self.first_rules else repaired)(self.description, self.device)
        except InputError as error:
            raise InputError(f"{self.device.urdf}: {error}") from None

    def as_read_today(self) -> "Hardware":
        return Hardware(self.device, self.source) if self.first_rules else self

    def files(self) -> dict[str, str | bytes]:
        """What a result folder keeps under source/, by relative path."""
        device = self.device.model_copy(update={"urdf": _STORED_URDF})
        meshes = {f"source/{path}": mesh.content for path, mesh in self.source.meshes.items()}
        return {STORED_DEVICE: toml_text(device), f"source/{_STORED_URDF}": self.urdf, **meshes}


def load_hardware(name: str | Path) -> Hardware:
    """Read a bundled device, or a device file, and the URDF that it names."""
    path = find_toml(name, "urdf", "device")
    device = validated(Device, read_toml(path), path)
    stored = path.absolute().match(STORED_DEVICE) and device.urdf == _STORED_URDF
    source = (load_stored_source if stored else load_source)(path.parent / device.urdf)
    return _checked(device, source, path)


def load_stored_hardware(folder: Path) -> Hardware:
    """Read the hardware of a result folder, from that folder alone."""
    path = folder / STORED_DEVICE
    device = validated(Device, read_toml(path), path)
    if device.urdf != _STORED_URDF:
        raise InputError(f"{path} is damaged: its urdf must be '{_STORED_URDF}'. Restore it, or solve again.")
    return _checked(device, load_stored_source(path.parent / _STORED_URDF), path)


def _checked(device: Device, source: Source, path: Path) -> Hardware:
    try:
        check_device(source.description, device)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Hardware(device, source)
