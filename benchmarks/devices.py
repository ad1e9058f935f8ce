"""Sensors, position servos and the four-motor device. It takes about ten minutes on two cores."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import exo3d
from benchmarks.rises import tried

_UNTUNED = {"random.seed": 1}
_ON_CRUTCHES = {"robot.device": "four-motor", "chair": "wheelchair", "support": "crutches", "wearer.mass": 66}
_SPASMS = [{"name": "{}", "spasm": 50, "spasm_at": 1.2, "spastic_side": "right", "each": {"seed": [*range(5, 11)]}}]
_HANDS = [{"name": "{}", "each": {"hand_strength": [0.92, 1, 1.08, 1.15]}}]


def measure() -> Iterator[str]:
    yield from on_sensors()
    four_motor = exo3d.solve(exo3d.load_problem(settings=_ON_CRUTCHES))
    figures = four_motor.figures
    yield f"four-motor: planned {figures.peak_hand_force:.0f} N, {figures.peak_arm_share:.0%} in each arm"
    yield f"four-motor, ordinary: {tried(four_motor, 'ordinary', _UNTUNED)}"
    geared = exo3d.solve(exo3d.load_problem(settings={"robot.rotor_inertia": 1}))
    yield f"servo, hands at 92 to 115 %: {tried(geared, 'mishaps', {'cases': _HANDS}, 'servo')}"
    yield f"servo, ordinary: {tried(geared, 'ordinary', {'random.count': 50}, 'servo')}"


def on_sensors() -> Iterator[str]:
    plan, hundred = exo3d.solve(), {"sensors": True, "random.count": 100, **_UNTUNED}
    with tempfile.TemporaryDirectory() as scratch:
        (slow := Path(scratch, "slow.toml")).write_text('extends = "robust"\nperiod = 0.005')
        for rate, controller in ((1000, "robust"), (200, str(slow))):
            noise = exo3d.run_simulation(plan, controller, sensors=True).summary.torque_noise
            yield f"sensors at {rate} Hz, nothing perturbed: torque noise {noise:.1f} N m RMS"
        yield f"sensors, ordinary: {tried(plan, 'ordinary', hundred)}"
        yield f"sensors, mishaps: {tried(plan, 'mishaps', {'sensors': True})}"
        yield f"sensors at 200 Hz, ordinary: {tried(plan, 'ordinary', hundred, str(slow))}"
    yield f"sensors, a spasm with other sensor errors: {tried(plan, 'mishaps', {'sensors': True, 'cases': _SPASMS})}"
    yield f"sensor faults: {tried(plan, 'sensor-faults', {})}"
