"""The data folders that ship with the package."""

from pathlib import Path

from exo3d.base.errors import InputError, suggest

_PACKAGE = Path(__file__).resolve().parents[1]


def data_folder(name: str) -> Path:
    """The bundled folder `name` (such as "urdf" or "problems/suites"), installed or in a checkout."""
    installed = _PACKAGE / "_data"
    return (installed if installed.is_dir() else _PACKAGE.parent) / name


def bundled_names(folder: str) -> list[str]:
    """The names of the TOML files in a bundled folder and in its `published` subfolder."""
    root = data_folder(folder)
    paths = sorted(root.glob("*.toml")) + sorted(root.glob("published/*.toml"))
    return [path.relative_to(root).with_suffix("").as_posix() for path in paths]


def find_toml(name: str | Path, folder: str, kind: str, beside: Path = Path()) -> Path:
    """The TOML file that `name` means: a bundled one from `folder`, or else a path relative to `beside`."""
    names = bundled_names(folder)
    if isinstance(name, str) and name in names:
        return data_folder(folder) / f"{name}.toml"
    path = beside / name
    try:
        if path.suffix or path.is_file():
            return path
    except (OSError, ValueError):
        pass
    raise InputError(f"'{name}' is neither a file nor a bundled {kind}. {suggest(str(name), names)}")
