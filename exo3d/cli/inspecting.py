"""The command that reads a stranger's robot."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from exo3d.cli import terminal
from exo3d.cli.problem_options import Forward, ProblemOptions, Soles, SoleSize, Up
from exo3d.cli.terminal import say

if TYPE_CHECKING:
    from exo3d.motion.setup import Setup


def inspect(
    urdf: Annotated[str, Argument(metavar="URDF", help="A biped's URDF, xacro or MJCF file.")],
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="FILE", help="The device file. The default is NAME.device.toml, here."),
    ] = None,
    soles: Soles = None,
    sole_size: SoleSize = None,
    forward: Forward = None,
    up: Up = None,
) -> None:
    """Find a robot's legs, soles and limits, and write a device file to edit."""
    from exo3d.motion.setup import set_up
    from exo3d.reading.inference.device_file import write_device_file

    setup = set_up(ProblemOptions(urdf=urdf, soles=soles, sole_size=sole_size, forward=forward, up=up).load())
    say(f"{setup.hardware.description.name}: {setup.robot.mass:.2f} kg, legs of {setup.robot.leg_length:.3f} m", "bold")
    for rows in (_joints(setup), _geometry(setup)):
        for line in terminal.aligned(rows):
            say(line)
        say()
    terminal.show_notes(setup.notes)
    output = output or Path(f"{Path(urdf).stem}.device.toml")
    write_device_file(setup.hardware, output)
    say(f"Device file: {output}")
    say("Check it against the real robot, then pass it to `exo3d run` with --device.")


def _joints(setup: "Setup") -> list[tuple[str, ...]]:
    import numpy as np

    robot, model = setup.robot, setup.hardware.description
    rows: list[tuple[str, ...]] = [("Leg", "Role", "Joint", "Sign", "Straight at", "Range", "Torque", "Speed")]
    for side, leg in zip(("left", "right"), robot.legs, strict=True):
        for name in (robot.coordinate_names[coordinate] for coordinate in leg.coordinates):
            entry, joint = robot.device.joints[name], robot.description.joints[name]
            pivots, ends = [pivot.name for pivot in model.geared_to(name)], np.degrees([joint.lower, joint.upper])
            # A geared joint is shown as a whole: it turns further and faster than its leader, with less torque.
            gearing = abs(model.gearing(name)) or 1.0
            lower, upper = np.round(entry.neutral_deg + gearing * (ends - entry.neutral_deg)) + 0.0
            torque = "passive" if entry.passive else f"{joint.effort / gearing:g} N m"
            limits = (f"{lower:.0f} to {upper:.0f} deg", torque, f"{joint.velocity * gearing:.3g} rad/s")
            label = " + ".join([name, *pivots])
            rows.append((side, entry.role, label, f"{entry.sign:+d}", f"{entry.neutral_deg:.1f} deg", *limits))
    return rows


def _geometry(setup: "Setup") -> list[tuple[str, ...]]:
    from exo3d.model.assemble import frame_placement
    from exo3d.reading.inference.axes import axis_name

    device, chair = setup.robot.device, setup.problem.chair
    soles = device.soles
    forward, _, up = (
        setup.hardware.description.placements()[device.base.link] * frame_placement(device.base)
    ).rotation.T
    return [
        ("Axes", f"forward {axis_name(forward)}, up {axis_name(up)}"),
        ("Base", f"on {device.base.link}, midway between the hips"),
        ("Soles", f"{soles.length:.3f} by {soles.width:.3f} m, on {soles.left.link} and {soles.right.link}"),
        ("Stance width", f"{device.stance_width[0]:g} to {device.stance_width[1]:g} m"),
        ("Default chair", f"{chair.height:g} m high, {chair.gap:g} m behind the heels"),
    ]
