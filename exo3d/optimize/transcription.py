"""Direct collocation: a problem on a mesh, as a nonlinear program."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import casadi as ca
import numpy as np

from exo3d.base.arrays import Indices, Mask, Matrix, Vector
from exo3d.base.errors import InputError, suggest
from exo3d.model.constrained import FEET_ROWS
from exo3d.model.contact import HANDS, SEAT
from exo3d.motion.arms import Arms
from exo3d.motion.check import Check, check_rows
from exo3d.motion.motion import Motion, Sample
from exo3d.motion.setup import Placed, Setup
from exo3d.optimize.catalogue import PEAK_HAND_FORCE
from exo3d.optimize.formulation import Formulation
from exo3d.optimize.guess import scene_guess
from exo3d.optimize.kernel import Kernel
from exo3d.optimize.mesh import Mesh
from exo3d.optimize.program import Block, Program
from exo3d.optimize.terms import Constraint, Cost, OffSeat

INTEGRATION = "integration"
_VIOLATED = 1e-6  # of a constraint's scale


@dataclass(frozen=True)
class _Places:
    """Nodes, each with the domain from which it is seen."""

    nodes: Indices
    domains: Indices

    @property
    def numbers(self) -> Indices:
        """Among all places, where a node between two domains counts once for each."""
        return self.nodes + self.domains

    def __getitem__(self, mask: Indices | Mask | slice) -> "_Places":
        return _Places(self.nodes[mask], self.domains[mask])


class Transcription:
    """The program for a formulation's physics and the given terms, and the way between its variables and motions."""

    def __init__(
        self, formulation: Formulation, mesh: Mesh, constraints: Sequence[Constraint], costs: Sequence[Cost]
    ) -> None:
        self.formulation, self.mesh = formulation, mesh
        self.problem = formulation.setup.problem
        self.program = Program()
        self._imposed: list[tuple[Constraint, Block, Indices]] = []
        self._cost_names: list[str] = []
        self.rows: list[tuple[Constraint, Indices]] = []  # the program's first constraints, with their nodes
        self._add_variables()
        self._add_physics()
        self._add_peak_hand_force()
        for constraint in constraints:
            self._add_constraint(constraint)
        for cost in costs:
            self._add_cost(cost)

    def _add_variables(self) -> None:
        form, program, domains = self.formulation, self.program, self.problem.domains
        self.unknowns = program.add_variables(self.mesh.size, form.node_size)
        shortest, longest = np.transpose([domain.duration for domain in domains])
        self.durations = program.add_variables(len(domains), lower=shortest, upper=longest)
        lower, upper = form.placement_bounds()
        self.placement = program.add_variables(2, lower=lower, upper=upper)
        used = np.where([self.problem.chair.solid, self.problem.support.real], np.inf, 0)
        self.scene = program.add_variables(2, lower=-used, upper=used)
        self.peak = program.add_variables(1, lower=0)
        self.give = program.add_variables(form.give.numel(), lower=0)
        # Seated domains in a row share one seat point; the others get a fixed one, which nothing uses.
        seats: list[Indices] = []
        for index, domain in enumerate(domains):
            reach = np.array([np.inf, 0 if form.reduction.mirrors_motion else self.problem.chair.width / 2])
            reach = reach if domain.seated else np.zeros(2)
            staying = index > 0 and domain.seated and domains[index - 1].seated
            seats.append(seats[-1] if staying else program.add_variables(2, lower=-reach, upper=reach))
        self.seats = np.array(seats)

        # The guards: a contact's force is zero wherever it is not in force, which includes the boundary.
        ends = [0, self.mesh.size - 1]
        program.bound(
            self.unknowns[np.ix_(ends, [*form.v_columns, *form.a_columns, *form.columns_of_load(HANDS)])], 0, 0
        )
        for domain, nodes in zip(domains, self.mesh.nodes, strict=True):
            for load, allowed in (
                (SEAT, domain.seated),
                (HANDS, domain.uses_hands and self.problem.limits.max_hand_force != 0),
            ):
                if not allowed:
                    program.bound(self.unknowns[np.ix_(nodes, form.columns_of_load(load))], 0, 0)

    def _add_physics(self) -> None:
        form, robot = self.formulation, self.formulation.setup.robot
        everywhere = _Places(np.arange(self.mesh.size), self.mesh.owners)
        dynamics = Constraint(
            "equations of motion",
            lambda _: form.equations_of_motion(),
            lower=0,
            upper=0,
            unit="N or N m",
            scale=form.torque_unit,
            subjects=tuple(robot.coordinate_names[row] for row in form.reduction.equations),
        )
        self._impose(dynamics, everywhere, key="dynamics")
        self._impose_contact("soles stay put", form.modes[False].rows, everywhere)
        seated_rows = form.modes[True].rows
        for index, domain in enumerate(self.problem.domains):
            places = self._domain_places(index)
            if domain.seated:
                new = places[1:] if index > 0 and self.problem.domains[index - 1].seated else places
                self._impose_contact("seat point stays put", seated_rows[seated_rows >= FEET_ROWS], new)
            errors = Constraint(
                INTEGRATION,
                lambda _, seated=domain.seated: form.integration_errors(seated),  # type: ignore[misc]
                lower=0,
                upper=0,
                unit="m or rad",
                scale=0.1,
            )
            self._impose(errors, places[:-1], key=(INTEGRATION, domain.seated))

    def _impose_contact(self, name: str, rows: Indices, places: _Places) -> None:
        form = self.formulation
        contact = Constraint(name, lambda _: form.contact_errors(rows), lower=0, upper=0, unit="m or rad")
        # At rest, bounds already hold every velocity and acceleration at zero.
        resting = np.isin(places.nodes, [0, self.mesh.size - 1])
        self._impose(contact, places, key=name, skipped=np.outer(resting, np.arange(3 * len(rows)) >= len(rows)))

    def _add_peak_hand_force(self) -> None:
        form, setup = self.formulation, self.formulation.setup
        unit, limit = 0.1 * form.force_unit, self.problem.limits.max_hand_force
        most = 2 * setup.max_hand_component if limit is None else limit * (1 - 1e-4)
        self.program.bound(self.peak, 0, (most / unit) ** 2)
        under_peak = Constraint(
            "hand force",
            lambda node: ca.sumsqr(node.hand_force / unit) - form.peak_hand_force_squared,
            upper=0,
            unit="(scaled)",
        )
        helped = (self.program.upper[self.unknowns[:, form.columns_of_load(HANDS)]] > 0).any(axis=1)
        self._impose(under_peak, _Places(np.flatnonzero(helped), self.mesh.owners[helped]), key="peak")
        if weight := self.problem.costs.get(PEAK_HAND_FORCE):
            kernel = form.kernel(
                PEAK_HAND_FORCE,
                lambda: weight * form.peak_hand_force_squared * (form.force_unit / form.node.weight) ** 2,
            )
            self.add_cost_block(PEAK_HAND_FORCE, self._block(kernel, self._domain_places(0)[:1]))

    def add_cost_block(self, name: str, block: Block) -> None:
        self.program.costs.append(block)
        self._cost_names.append(name)

    def kernel_of(self, constraint: Constraint) -> Kernel:
        """A constraint's rows, over its scale."""
        form = self.formulation
        return form.kernel(form.key_of(constraint), lambda: constraint.expression(form.node) / constraint.scale)

    def _add_constraint(self, constraint: Constraint) -> None:
        form, places = self.formulation, self._places(constraint, self.kernel_of(constraint))
        if constraint.domain is None:
            places = places[np.unique(places.nodes, return_index=True)[1]]
        if isinstance(constraint, OffSeat):
            seated = [nodes for nodes, one in zip(self.mesh.nodes, self.problem.domains, strict=True) if one.seated]
            places = places[~np.isin(places.nodes, np.concatenate([[], *seated]))]
        self._impose(constraint, places, key=form.key_of(constraint))

    def _add_cost(self, cost: Cost) -> None:
        form = self.formulation
        squares = form.kernel(form.key_of(cost), lambda: ca.sumsqr(cost.expression(form.node)))
        share = form.interval_share if self.uses_rates(squares) else form.quadrature_share
        time = form.duration * share if cost.at == "path" else 1
        kernel = form.kernel(
            (form.key_of(cost), "weighted"), lambda: cost.weight * time * ca.sumsqr(cost.expression(form.node))
        )
        if len(squares.used):
            self.add_cost_block(cost.name, self._block(kernel, self._places(cost, squares)))

    def _domain_places(self, index: int) -> _Places:
        return _Places(self.mesh.nodes[index], np.full(len(self.mesh.nodes[index]), index))

    def uses_rates(self, kernel: Kernel) -> bool:
        return bool((kernel.used // self.formulation.node_size == 1).any())

    def _places(self, term: Constraint | Cost, kernel: Kernel) -> _Places:
        names = [domain.name for domain in self.problem.domains]
        if term.domain is not None and term.domain not in names:
            raise InputError(f"'{term.name}' names the unknown domain '{term.domain}'. {suggest(term.domain, names)}")
        parts = [self._domain_places(index) for index, name in enumerate(names) if term.domain in (None, name)]
        parts = [part[:-1] for part in parts] if self.uses_rates(kernel) else parts
        places = _Places(
            np.concatenate([part.nodes for part in parts]), np.concatenate([part.domains for part in parts])
        )
        return places[{"path": slice(None), "start": slice(1), "end": slice(-1, None)}[term.at]]

    @cached_property
    def _inputs(self) -> tuple[Indices, Matrix]:
        """The program's variables for the formulation's, and the parameters, with a row for each place."""
        nodes, counts = np.concatenate(self.mesh.nodes), [len(nodes) for nodes in self.mesh.nodes]
        domains, firsts = np.repeat([range(len(counts)), [nodes[0] for nodes in self.mesh.nodes]], counts, axis=1)
        shared = np.tile([*self.placement, *self.scene, *self.peak, *self.give], (len(nodes), 1))
        unknowns = [self.unknowns[which] for which in (nodes, np.minimum(nodes + 1, self.mesh.size - 1), firsts)]
        parameters = np.hstack([np.vstack(self.mesh.widths), np.tile(self.formulation.data_values, (len(nodes), 1))])
        return np.column_stack([*unknowns, self.durations[domains], self.seats[domains], shared]), parameters

    def _block(self, kernel: Kernel, places: _Places) -> Block:
        variables, parameters = self._inputs
        return Block(kernel, variables[:, kernel.used][places.numbers], parameters[places.numbers])

    def _impose(self, constraint: Constraint, places: _Places, key: object, skipped: Mask | None = None) -> None:
        """Add a constraint, without its constant and repeated rows, and with single variables as bounds."""
        form = self.formulation
        if not len(places.nodes):
            return
        kernel = form.kernel(key, lambda: constraint.expression(form.node) / constraint.scale)
        self._imposed.append((constraint, self._block(kernel, places), places.nodes))
        try:
            lower, upper = (
                np.full(kernel.size, bound) / constraint.scale for bound in (constraint.lower, constraint.upper)
            )
        except ValueError:
            raise InputError(f"'{constraint.name}' has {kernel.size} rows. Give one bound, or one for each.") from None
        originals = kernel.originals
        for row, original in enumerate(originals):
            if original:
                twin, (low, high) = original[0], np.sort(original[1] * np.array([lower[row], upper[row]]))
                lower[twin], upper[twin] = max(lower[twin], low), min(upper[twin], high)
        general, variables = [], self._inputs[0][places.numbers]
        for row in (row for row, original in enumerate(originals) if original == (row, 1)):
            if simple := kernel.scaled_variables[row]:
                variable, slope, intercept = simple
                low, high = np.sort((np.array([lower[row], upper[row]]) - intercept) / slope).round(12)
                applied = slice(None) if skipped is None else ~skipped[:, row]
                self.program.bound(variables[applied, variable], low, high)
            else:
                general.append(row)
        if general:
            restricted = form.kernel((key, "general"), lambda: kernel.restricted(np.array(general)))
            free = np.zeros((len(places.nodes), kernel.size), dtype=bool) if skipped is None else skipped
            bounds = (
                np.where(free, -np.inf, lower)[:, general],
                np.where(free, np.inf, np.maximum(lower, upper))[:, general],
            )
            self.rows.append((constraint, places.nodes))
            self.program.constraints.append((self._block(restricted, places), *bounds))

    def variables_from(self, motion: Motion, placed: Placed | None = None) -> Vector:
        """The variables nearest to a motion with the same domains, and to where its chair and anchors were."""
        form, robot = self.formulation, self.formulation.setup.robot
        x = np.zeros(len(self.program.lower))
        starts, ends = np.transpose(list(motion.domain_times.values()))
        x[self.durations] = ends - starts
        rows = Sample(*map(np.array, zip(*(motion.at(t) for t in self.mesh.times(ends - starts)), strict=True)))
        x[self.unknowns] = form.pack(rows)
        x[self.placement] = form.placement(robot.stance(motion.q[0]))
        x[self.seats] = [robot.contact_placements(rows.q[nodes[0]])[2].translation[:2] for nodes in self.mesh.nodes]
        x[self.scene] = scene_guess(form.setup, motion, placed or Placed())
        x[self.peak] = (x[self.unknowns[:, form.columns_of_load(HANDS)]] ** 2).sum(axis=1).max()
        return np.clip(x, self.program.lower, self.program.upper)

    def solved_setup(self, x: Vector) -> Setup:
        """The setup with the chair and anchors where `x` has them."""
        (front, anchor), problem = x[self.scene].tolist(), self.problem
        anchors = Arms(problem).anchors(anchor).tolist() if problem.support.real else ()
        placed = Placed.model_validate({"chair_front": front if problem.chair.solid else None, "anchors": anchors})
        return replace(self.formulation.setup, placed=placed)

    def node_motion(self, x: Vector) -> Motion:
        """The motion's rows at the nodes."""
        names = tuple(self.problem.domains[owner].name for owner in self.mesh.owners)
        joints, times = tuple(self.formulation.setup.robot.joint_names), self.mesh.times(x[self.durations])
        return Motion(joints, times, names, *self.formulation.unpack(x[self.unknowns]))

    def cost_by_term(self, x: Vector) -> dict[str, float]:
        totals = dict.fromkeys(self._cost_names, 0.0)
        for name, block in zip(self._cost_names, self.program.costs, strict=True):
            totals[name] += float(block.evaluate(x).sum())
        return totals

    def violations(self, x: Vector) -> list[Check]:
        """The constraints that `x` breaks at the nodes, the worst for its scale first."""
        found = sorted(self._checks(x), key=lambda pair: -pair[0])
        return [check for size, check in found if size > _VIOLATED]

    def _checks(self, x: Vector) -> Iterator[tuple[float, Check]]:
        motion = self.node_motion(x)
        for constraint, block, nodes in self._imposed:
            values = np.zeros((self.mesh.size, block.kernel.size))
            values[nodes] = block.evaluate(x) * constraint.scale
            check = check_constraint(constraint, motion, values, np.isin(np.arange(self.mesh.size), nodes))
            if not check.passed:
                yield float(np.nan_to_num(abs(check.value - check.limit) / constraint.scale, nan=np.inf)), check


def check_constraint(constraint: Constraint, motion: Motion, values: Matrix, rows: Mask, slack: float = 0.0) -> Check:
    """Check a constraint's `values` (rows, size) in the rows of a mask."""
    subjects = constraint.subjects if len(constraint.subjects) == values.shape[1] else ("",) * values.shape[1]
    lower, upper = np.subtract(constraint.lower, slack), np.add(constraint.upper, slack)
    return check_rows(
        motion, constraint.name, constraint.unit, values, at_least=lower, at_most=upper, subjects=subjects, rows=rows
    )
