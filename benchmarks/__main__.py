"""Run the named benchmarks, `all` of them, or else the quick ones, and print each figure beside its target."""

import sys
from importlib import import_module

from exo3d.base.threads import use_one_thread

QUICK = ("speed", "solve", "control", "steps", "page", "coverage", "robots", "scale", "planar", "neck", "sensors")
LONG = ("scenes", "suites", "mishaps", "ordinary", "thousand", "limits", "devices", "paper", "learn")

if __name__ == "__main__":
    use_one_thread()
    asked, choices = sys.argv[1:], (*QUICK, *LONG, "all")
    if unknown := set(asked) - set(choices):
        sys.exit(f"There is no benchmark '{unknown.pop()}'. Choose from: {', '.join(choices)}.")
    for name in (*QUICK, *LONG) if "all" in asked else asked or QUICK:
        print(f"{name}:", flush=True)
        for line in import_module(f"benchmarks.{name}").measure():
            print(f"  {line}", flush=True)
    if not asked:
        print(f"Left out as long: {', '.join(LONG)}. Name them, or run `python -m benchmarks all`.")
