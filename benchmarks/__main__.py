"""Run the named benchmarks, or all of them, and print each figure beside its target."""

import sys
from importlib import import_module

from exo3d.base.threads import use_one_thread

NAMES = (
    "solve",
    "control",
    "suites",
    "limits",
    "paper",
    "coverage",
    "robots",
    "scale",
    "planar",
    "learn",
    "neck",
    "sensors",
)

if __name__ == "__main__":
    use_one_thread()
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark '{unknown.pop()}'. Choose from: {', '.join(NAMES)}.")
    for name in sys.argv[1:] or NAMES:
        print(f"{name}:", flush=True)
        for line in import_module(f"benchmarks.{name}").measure():
            print(f"  {line}", flush=True)
