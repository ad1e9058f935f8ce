"""CasADi functions as machine code, where that can be had, and calling them on numpy arrays."""

import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import casadi
import numpy as np
from numpy.typing import ArrayLike, NDArray

from exo3d.base.tinycc import quickly_compiled

# No fused or reordered arithmetic: results are the same with and without a compiler.
_FLAGS = ("-O1", "-fPIC", "-shared", "-ffp-contract=off", "-fno-math-errno")
_LONGEST_BUILD = 300  # s


def machine_code(function: casadi.Function, may_wait: bool = True) -> casadi.Function:
    """The system compiler's code for `function`, or else TinyCC's, or else `function` itself. Take derivatives first.

    The compiler takes seconds, so unless the caller `may_wait`, its code is used only if it is in the cache already.
    """
    generator = casadi.CodeGenerator("kernel")
    generator.add(function)
    name, source = function.name(), generator.dump()
    return _cached(name, source, may_wait) or quickly_compiled(name, source) or function


def _cached(name: str, source: str, may_build: bool) -> casadi.Function | None:
    if not (compiler := system_compiler()):
        return None
    key = _checksum(repr((source, compiler, _FLAGS, casadi.__version__, platform.machine())).encode())
    try:
        folder = _cache() / "kernels" / key
        library = _intact_library(folder) or (may_build and _build(source, compiler, folder))
        return casadi.external(name, str(library)) if library else None
    except (OSError, RuntimeError, subprocess.SubprocessError):
        return None


def call(function: casadi.Function, *arguments: ArrayLike) -> list[NDArray[np.float64]]:
    """Evaluate a function with dense inputs and outputs, in place on numpy memory.

    CasADi stores by columns, so an r-by-c matrix is an array of shape (c, r), in and out: one row for each call
    of a mapped function. Only the size of an argument is checked.
    """
    inputs = [np.ascontiguousarray(argument, dtype=float) for argument in arguments]
    sizes = [function.nnz_in(index) for index in range(function.n_in())]
    if [array.size for array in inputs] != sizes:
        raise ValueError(f"{function.name()} takes arrays of sizes {sizes}, not {[array.size for array in inputs]}.")
    if not all(function.sparsity_out(index).is_dense() for index in range(function.n_out())):
        raise ValueError(f"{function.name()} has a sparse output. Wrap it in casadi.densify.")
    outputs = [np.empty(function.size_out(index)[::-1]) for index in range(function.n_out())]
    buffer, evaluate = function.buffer()
    for index, array in enumerate(inputs):
        buffer.set_arg(index, array.reshape(-1).data)
    for index, array in enumerate(outputs):
        buffer.set_res(index, array.reshape(-1).data)
    evaluate()
    return outputs


def system_compiler() -> list[str]:
    """The command that `CC` or else `cc` names, or an empty list if it is not installed."""
    with suppress(ValueError):  # CC has an unclosed quote
        words = shlex.split(os.environ.get("CC") or "cc")
        if words and (program := shutil.which(words[0])):
            return [str(Path(program).absolute()), *words[1:]]
    return []


def _cache() -> Path:
    if chosen := os.environ.get("EXO3D_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "exo3d"


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _intact_library(folder: Path) -> Path | None:
    """A library is named by its checksum, because loading a damaged one can crash the process."""
    return next((path for path in folder.glob("*.so") if path.stem == _checksum(path.read_bytes())), None)


def _build(source: str, compiler: list[str], folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        Path(scratch, "kernel.c").write_text(source)
        command = [*compiler, *_FLAGS, "kernel.c", "-o", "kernel.so", "-lm"]
        subprocess.run(command, cwd=scratch, check=True, capture_output=True, timeout=_LONGEST_BUILD)
        draft = Path(scratch, "kernel.so")
        # One rename publishes it, so a parallel run never sees half a file.
        return draft.replace(folder / f"{_checksum(draft.read_bytes())}.so")
