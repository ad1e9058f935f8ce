"""A script that prints the times (s) of whichever exo3d is on the path, as JSON. It uses only released names."""

import json
import statistics
import time
from collections.abc import Callable
from unittest.mock import patch

import exo3d

NEARBY = (("chair.height", 0.55), ("chair.height", 0.65), ("wearer.mass", 63), ("wearer.mass", 83))


def _seconds(work: Callable, *arguments: object, **named: object) -> float:
    began = time.perf_counter()
    work(*arguments, **named)
    return time.perf_counter() - began


def main() -> dict[str, float]:
    result = exo3d.solve()
    found = {"warm solve": statistics.median(_seconds(exo3d.solve, result.problem) for _ in range(3))}
    # Once each: a repeat could reuse what was built for that very wearer or chair.
    for setting, value in NEARBY:
        nearby = result.problem.changed({setting: value})
        found[f"re-solve, {setting} = {value}"] = _seconds(exo3d.solve, nearby, warm_start=result)

    step, steps = exo3d.Controller.step, []

    def timed(*arguments: object) -> object:
        began, torques = time.perf_counter(), step(*arguments)
        steps.append(time.perf_counter() - began)
        return torques

    with patch.object(exo3d.Controller, "step", timed):
        exo3d.run_simulation(result)
    return found | {"step": statistics.median(steps), "closed-loop run": _seconds(exo3d.run_simulation, result)}


if __name__ == "__main__":
    print(json.dumps(main()))
