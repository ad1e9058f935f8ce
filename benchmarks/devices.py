"""Sensors, position servos and the four-motor device. It takes about a quarter of an hour on two cores."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import exo3d
from benchmarks.rises import tried

_UNTUNED = {"random.seed": 1}
_ON_CRUTCHES = {"robot.device": "four-motor", "chair": "wheelchair", "support": "crutches", "wearer.mass": 66}


def measure() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        (slow := Path(scratch, "slow.toml")).write_text('extends = "robust"\nperiod = 0.005')
        (hands := Path(scratch, "hands.toml")).write_text(
            'cases = [{name = "{}", each = {hand_strength = [0.92, 1, 1.08, 1.15]}}]'
        )
        four_motor = exo3d.solve(exo3d.load_problem(settings=_ON_CRUTCHES))
        figures = four_motor.figures
        yield f"four-motor: planned {figures.peak_hand_force:.0f} N, {figures.peak_arm_share:.0%} in each arm"
        yield f"four-motor, ordinary: {tried(four_motor, 'ordinary', _UNTUNED)}"

        plan, hundred = exo3d.solve(), {"sensors": True, "random.count": 100, **_UNTUNED}
        for rate, controller in ((1000, "robust"), (200, str(slow))):
            noise = exo3d.run_simulation(plan, controller, sensors=True).summary.torque_noise
            yield f"sensors at {rate} Hz, nothing perturbed: torque noise {noise:.1f} N m RMS"
        yield f"sensors at 200 Hz, ordinary: {tried(plan, 'ordinary', hundred, str(slow))}"
        yield f"sensors, mishaps: {tried(plan, 'mishaps', {'sensors': True})}"
        yield f"sensors, ordinary: {tried(plan, 'ordinary', hundred)}"
        yield f"sensor faults: {tried(plan, 'sensor-faults', {})}"

        geared = exo3d.solve(exo3d.load_problem(settings={"robot.rotor_inertia": 1}))
        yield f"servo, hands at 92 to 115 %: {tried(geared, str(hands), {}, 'servo')}"
        yield f"servo, ordinary: {tried(geared, 'ordinary', {'random.count': 50, **_UNTUNED}, 'servo')}"
