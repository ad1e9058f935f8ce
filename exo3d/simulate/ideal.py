"""The paper's plant: rigid dynamics with the feet fixed to the floor (eqs. 1, 2)."""

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import brentq

from exo3d.base.arrays import Vector
from exo3d.model.constrained import FEET_ROWS, SEATED_ROWS, contact_error, independent_contacts
from exo3d.model.contact import HANDS
from exo3d.model.dynamics import dynamics_at
from exo3d.model.postures import bent_posture
from exo3d.model.robot import JOINTS
from exo3d.simulate.plant import MAX_STEP, SEAT_OVERHANG, Scene

_TOUCH_DEPTH = 1e-4  # m; a seat point that has just left the seat must not touch it again by rounding
_EVENT_TOLERANCE = 1e-9  # s


class IdealPlant:
    """The seat lets go when its force falls to zero, and catches the seat point in a plastic impact.

    Both events are located inside their step. Friction is unlimited, so the loads show what the contacts would need.
    `events` lists each event's time and whether the robot is seated after it.
    """

    def __init__(self, scene: Scene) -> None:
        self._scene, self._robot, self.seated = scene, scene.robot, scene.seated
        self.q, self.v = scene.q.copy(), np.zeros_like(scene.q)
        jacobian = scene.robot.load_jacobian(bent_posture(scene.robot, 1.0))
        self._rows = {seated: independent_contacts(jacobian, seated) for seated in (False, True)}
        self._seat = scene.robot.contact_placements(self.q)[2].translation
        sole = scene.robot.sole
        self._load_sizes = np.array([1, 1, 1, sole.width, sole.length, sole.width / 2] * 2 + [1, 1, 1])
        self._time = 0.0
        self._moment: Vector | float = 0.0
        self.events: list[tuple[float, bool]] = []

    def loads(self, torques: Vector, force: Vector) -> Vector:
        return self.respond(self.q, self.v, torques, force)[1]

    def advance(self, torques: Vector, force: Vector, step: float, moment: Vector | float = 0.0) -> Vector:
        self._moment = moment
        a, loads = self.respond(self.q, self.v, torques, force)
        if self.seated and loads[-1] < 0:  # the new torques lift off at once
            self._switch(self._time)
            a, loads = self.respond(self.q, self.v, torques, force)

        def after(time: float) -> tuple[Vector, Vector]:
            halfway = self.respond(self.q + time / 2 * self.v + time**2 / 8 * a, self.v + time / 2 * a, torques, force)[
                0
            ]
            return self.q + time * self.v + time**2 * (a + 2 * halfway) / 6, self.v + time * halfway

        def guard(q: Vector, v: Vector) -> float:
            if self.seated:
                return float(self.respond(q, v, torques, force)[1][-1])
            return self._clearance(q)

        reached = after(step)
        if guard(*reached) < 0 < guard(self.q, self.v):
            event = brentq(lambda time: guard(*after(time)), 0, step, xtol=_EVENT_TOLERANCE)
            self.q, self.v = after(event)
            self._switch(self._time + event)
            a = self.respond(self.q, self.v, torques, force)[0]
            reached = after(step - event)
        self.q, self.v = reached
        self._project()
        self._time += step
        return loads

    def _clearance(self, q: Vector) -> float:
        """Positive while the seat point is above the chair or beside it."""
        seat, support = self._robot.contact_placements(q)[2].translation, self._scene.support
        if (height := seat[2] - support.chair.height + _TOUCH_DEPTH) > 0:
            return float(height)
        return float(max(height, -support.depth_on_seat(seat[:2]) - SEAT_OVERHANG * self._robot.leg_length))

    def _switch(self, time: float) -> None:
        self.seated = not self.seated
        self.events.append((time, self.seated))
        if self.seated:
            self._seat = np.append(
                self._robot.contact_placements(self.q)[2].translation[:2], self._scene.support.chair.height
            )
            self._project()

    def respond(self, q: Vector, v: Vector, torques: Vector, force: Vector) -> tuple[Vector, Vector]:
        """The acceleration and the 15 contact loads."""
        dynamics, rows = dynamics_at(self._robot, q, v), self._rows[self.seated]
        applied = force @ dynamics.jacobian[HANDS] - dynamics.bias
        applied[JOINTS] += torques
        applied[:6] += (
            self._moment * np.ones(3) @ dynamics.jacobian[3:6, :6]
        )  # a sole turns with the base as the trunk does
        if self._robot.friction.any():
            # Near rest, friction is too stiff for one step. Taken as a damper, it can be made implicit.
            speed = np.maximum(np.abs(v), 1e-9)
            damper = np.pad(self._robot.friction_torques(speed), (JOINTS.start, 0)) / speed
            applied -= damper * v
            dynamics = dynamics._replace(mass=dynamics.mass + np.diag(MAX_STEP * damper))
        contacts = dynamics.jacobian[rows]
        mobility = lapack.dposv(dynamics.mass, np.vstack([applied, contacts]).T)[1]
        coupled = contacts @ mobility
        carried = lapack.dposv(coupled[:, 1:], -dynamics.drift[rows] - coupled[:, 0])[1]
        loads, touching = np.zeros(SEATED_ROWS), SEATED_ROWS if self.seated else FEET_ROWS
        if len(rows) == touching:
            loads[rows] = carried
        else:  # legs with few joints leave some loads undetermined: take the least, for what a sole can bear
            sizes = self._load_sizes[:touching]
            least = np.linalg.lstsq(dynamics.jacobian[:touching].T * sizes, carried @ contacts, rcond=1e-4)[0]
            loads[:touching] = sizes * least
        return mobility[:, 0] + mobility[:, 1:] @ carried, loads

    def _project(self) -> None:
        """Put the state back on the contacts, in the metric of the inertia. For a new contact this is its impact."""
        robot, rows = self._robot, self._rows[self.seated]
        contacts = robot.load_jacobian(self.q)[rows]
        mobility = lapack.dposv(robot.mass_matrix(self.q), contacts.T)[1]
        errors = np.array(
            [contact_error(robot, self.q, self._scene.support.stance, self._seat)[rows], contacts @ self.v]
        )
        position, velocity = (mobility @ lapack.dposv(contacts @ mobility, errors.T)[1]).T
        self.q, self.v = self.q - position, self.v - velocity
