"""A problem: the robot, wearer, chair, limits, costs and chain of domains that define a motion."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from exo3d.base.documents import Table, overridden, validated
from exo3d.base.errors import InputError
from exo3d.base.settings import ORDERED, Count, Label, NonNegative, Number, Point, Range, Settings, within
from exo3d.model.device import FLAG_AS_TABLE, Device, Hints, Passive, Positive, Role, Sensors, Servos, StanceWidth
from exo3d.model.wearer import Wearer
from exo3d.motion.furniture import Chair, Friction, HandSupport, with_files_read
from exo3d.reading.hardware import Hardware, load_hardware

DEFAULT_PROBLEM = "chair-to-stand"
MAX_INTERVALS = 1000
MAX_DOMAINS = 10

Where: TypeAlias = Literal["path", "start", "end"]
Contact: TypeAlias = Literal["feet", "seat", "hands"]
Seconds: TypeAlias = Annotated[Number, within(0.05, 30, "seconds")]


class RobotSettings(Hints):
    """Which device, and assumptions that override its device file. A `urdf` takes the place of `device`."""

    device: str = "atalante"
    """A bundled device, or a device file beside this one."""
    urdf: str | None = None
    """A URDF, xacro or MJCF file, in place of `device`."""
    seat_point: Point | None = None
    """Replaces the device's `seat`."""
    hand_point: Point | None = None
    """Replaces the device's `hands`."""
    rotor_inertia: NonNegative | None = None
    """Of every driven joint (kg m²)."""
    damping: NonNegative | None = None
    """Of every joint (N m s/rad)."""
    passive: dict[Role, Annotated[Passive, FLAG_AS_TABLE]] = Field(default_factory=dict)
    """By role, the joints that have no motor."""
    range_deg: dict[Role, Range] = Field(default_factory=dict)
    """By role, another anatomical range for the hardware."""
    max_torque: dict[Role, Positive] = Field(default_factory=dict)
    """By role, another motor (N m)."""
    servos: Servos | None = None
    """Replaces the device's whole table."""
    sensors: Sensors | None = None
    """Replaces the device's whole table."""

    @model_validator(mode="after")
    def _check_hints(self) -> Self:
        for key in Hints.model_fields:
            if self.urdf is None and getattr(self, key) is not None:
                raise ValueError(f"has {key} but no urdf. Give the URDF too, or edit the device file instead.")
        return self

    def hardware(self) -> Hardware:
        """Read the device file and its URDF, or work the device out from the URDF alone."""
        if self.urdf is None:
            return load_hardware(self.device)
        from exo3d.reading.inference.biped import infer_hardware  # its libraries take a fifth of a cold solve

        return infer_hardware(self.urdf, self)

    def applied_to(self, device: Device) -> Device:
        """The device file with these overrides."""
        joints = {}
        for name, joint in device.joints.items():
            passive = self.passive.get(joint.role, joint.passive)
            rotor = joint.rotor_inertia if self.rotor_inertia is None or passive else self.rotor_inertia
            joints[name] = joint.model_copy(update={"passive": passive, "rotor_inertia": rotor})
        if all(joint.passive for joint in joints.values()):
            raise InputError("Every leg joint is passive, so nothing could lift the wearer. Give some a motor.")
        tables = {"seat": self.seat_point, "hands": self.hand_point, "servos": self.servos, "sensors": self.sensors}
        return device.model_copy(update={"joints": joints} | {key: value for key, value in tables.items() if value})


class Floor(Settings):
    """What the soles stand on."""

    friction: Friction = 0.9
    """Forces stay in the pyramid inside this cone."""
    torsion: Annotated[Number, within(0.001, 1000)] = 0.04
    """Times a foot's load, its largest moment about the vertical (m)."""


class Limits(Settings):
    """What the motion may use. Whatever it leaves of the hardware's limits is the controller's."""

    feet: Literal["free", "fixed"] = "free"
    """`free` keeps each centre of pressure inside its sole. `fixed` limits only the overall ZMP, as if the feet were
    bolted down."""
    cop_margin: Annotated[Number, within(0, 0.1, "metres")] = 0.02
    """Free feet: from the centre of pressure to the sole's edge (m)."""
    zmp_margin: Annotated[Number, within(0, 0.1, "metres")] = 0.02
    """Fixed feet: from the ZMP to the support polygon's edge (m)."""
    joint_margin_deg: Annotated[Number, within(0, 30, "degrees")] = 2.0
    """Left unused at each end of a joint's range."""
    friction_share: Annotated[Number, within(0.01, 1)] = 0.7
    """The usable share of friction and torsion."""
    torque_share: Annotated[Number, within(0.01, 1)] = 0.95
    """The usable share of each motor."""
    comfort_share: Annotated[Number, within(0.01, 1)] = 0.8
    """Free feet: the usable share of `pitch_acceleration_deg`."""
    max_squeeze_share: Annotated[Number, within(0.005, 1)] = 0.05
    """Free feet: their force against each other, over the total weight."""
    min_foot_load_share: Annotated[Number, within(0.005, 0.5)] = 0.1
    """Each foot's least load, over the total weight."""
    max_hand_force: NonNegative | None = None
    """Both hands together (N); 0 is hands-free. Neither its horizontal nor its vertical part ever exceeds the wearer's
    weight."""
    pitch_acceleration_deg: Range = (-660.0, 494.0)
    """The trunk's comfortable range (deg/s²)."""
    stance_width: StanceWidth | None = None
    """Replaces the device's."""
    toe_out_deg: Range = (-20.0, 20.0)
    """Of each foot, from its natural angle."""
    seat_setback: Range | None = None
    """The range of the seat point behind the chair's front edge (m)."""
    max_lean_back_deg: Annotated[Number, within(0, 90, "degrees")] = 5.0
    """Of the trunk, on a solid chair."""
    nominal_torque_for: tuple[Role, ...] = ()
    """Roles held to their nominal torque."""
    torque: dict[Role, NonNegative] = Field(default_factory=dict)
    """By role, a further cap (N m), not scaled by `torque_share`."""
    joint_range_deg: dict[Role, Range] = Field(default_factory=dict)
    """By role, a narrower anatomical range."""


class Solver(Settings):
    """How the problem is solved."""

    symmetry: bool = True
    """Solve one leg and mirror it, if the legs are alike."""
    compile: bool = False
    """Use the system's C compiler: slow once, then cached and faster."""
    max_iterations: Annotated[Count, within(1, 100_000)] = 200
    """Of IPOPT, on each mesh."""
    max_refinements: Annotated[Count, within(0, 10)] = 4
    """Of the mesh, where a check fails between nodes."""
    tolerance: Annotated[Number, within(1e-12, 1e-2)] = 1e-5
    """IPOPT's `tol`."""


class OutputSettings(Settings):
    """How the virtual constraints are designed, and whether the motion must follow their Bezier profiles."""

    impose: bool = False
    """Solve again with the outputs on Bezier curves."""
    order: Literal["linear", "quadratic"] = "quadratic"
    """Of the outputs."""
    max_condition: Annotated[Number, within(1.1, 1e6)] = 10.0
    """The bound on the condition of M (the paper's kappa)."""


class Bound(Settings):
    """A named quantity held between `min` and `max`, along a domain or at one of its ends."""

    name: str
    """The quantity."""
    at: Where = "path"
    """Where in the domain it holds."""
    min: Number | None = None
    """The lower bound."""
    max: Number | None = None
    """The upper bound."""

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("has neither min nor max. Give at least one.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"has its lower bound {self.min:g} above its upper bound {self.max:g}. Swap them.")
        return self


class Domain(Settings):
    """A stretch of the motion with one set of contacts. Its `guard` is the event that ends it."""

    name: Label
    """Unique; it appears in motion.csv."""
    contacts: tuple[Contact, ...]
    """`feet`, with `seat` and `hands` as needed."""
    guard: Literal["seat_unloaded", "seat_touched", "hands_released", "hands_placed", "time", "rest"]
    """What ends it: `seat_unloaded` or `seat_touched` if the seat's contact changes, else `hands_released` or
    `hands_placed` if the hands' does, else `time`. The last has `rest`."""
    duration: Annotated[tuple[Seconds, Seconds], ORDERED]
    """A range (s)."""
    intervals: Annotated[Count, within(4, MAX_INTERVALS)] = 16
    """Of collocation, before refinement."""
    constraints: tuple[Bound, ...] = Field(default=(), max_length=100)
    """Its bounds."""
    costs: dict[str, NonNegative] = Field(default_factory=dict)
    """Weights by name, added in this domain."""

    @property
    def seated(self) -> bool:
        return "seat" in self.contacts

    @property
    def uses_hands(self) -> bool:
        return "hands" in self.contacts


class Follow(Settings):
    """A team's table, as evenly spaced `angles` (rad). While it is `on`, it takes the place of the `domains`' poses."""

    source: str = ""
    """The table's file name."""
    duration: Annotated[Number, within(0.1, 30, "seconds")]
    """Of the table (s)."""
    seat_off: NonNegative
    """As its poses suggest (s)."""
    angles: dict[str, Annotated[tuple[Annotated[Number, within(-7, 7)], ...], Field(min_length=10, max_length=1000)]]
    """By joint, evenly spaced (rad)."""
    domains: tuple[Domain, ...] = Field(min_length=2, max_length=MAX_DOMAINS)
    """The problem's own, used when `on` is false."""
    on: bool = True
    """Whether to follow the table."""
    slowed: Annotated[Number, within(0.25, 4)] = 1.0
    """Stretches the table's time."""

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        if len({len(column) for column in self.angles.values()}) != 1 or self.seat_off >= self.duration:
            raise ValueError("is damaged: its columns or times do not match. Follow the table again.")
        return self


class Problem(Settings):
    """Every setting of one motion."""

    name: str = "motion"
    """The file's name, unless given."""
    description: str = ""
    """For the report."""
    robot: RobotSettings = Field(default_factory=RobotSettings)
    """The device, and changes to it."""
    wearer: Wearer = Field(default_factory=Wearer)
    """The person in the device."""
    chair: Chair = Field(default_factory=Chair)
    """A name, a file or a table."""
    support: HandSupport = Field(default_factory=HandSupport)
    """A name, a file or a table."""
    floor: Floor = Field(default_factory=Floor)
    """What the soles stand on."""
    limits: Limits = Field(default_factory=Limits)
    """What the motion may use. The rest is the controller's."""
    costs: dict[str, NonNegative] = Field(default_factory=dict)
    """Weights by name, for the whole motion."""
    solver: Solver = Field(default_factory=Solver)
    """How the motion is found."""
    outputs: OutputSettings = Field(default_factory=OutputSettings)
    """The virtual constraints."""
    domains: tuple[Domain, ...] = Field(min_length=1, max_length=MAX_DOMAINS)
    """Stretches of the motion, each with one set of contacts."""
    python_terms: tuple[str, ...] = ()
    """Written by exo3d: the constraints and costs given in Python."""
    follow: Follow | None = None
    """Written by `--follow`."""

    @model_validator(mode="after")
    def _check_chain(self) -> Self:
        if len({domain.name for domain in self.domains}) < len(self.domains):
            raise ValueError("has two domains of one name. Rename one.")
        if (total := sum(domain.intervals for domain in self.domains)) > MAX_INTERVALS:
            raise ValueError(f"has {total} intervals in all, over the limit of {MAX_INTERVALS}. Use fewer.")
        for domain, following in zip(self.domains, (*self.domains[1:], None), strict=True):
            if "feet" not in domain.contacts:
                raise ValueError(
                    f"has no 'feet' in the contacts of domain '{domain.name}'. Both feet always stay down."
                )
            if domain.guard != (guard := guard_between(domain, following)):
                raise ValueError(
                    f"ends domain '{domain.name}' with the guard '{domain.guard}', but the contacts that follow it "
                    f"call for '{guard}'. Change the guard or the contacts."
                )
        return self

    def changed(self, settings: Mapping[str, Any]) -> "Problem":
        """A copy with dotted settings changed, as in `problem.changed({"chair.height": 0.5})`.

        Nothing else changes: only `load_problem` suits the defaults to another robot.
        """
        table = self.model_dump(mode="json", exclude_none=True)
        if self.follow:  # its domains are made from those that it keeps
            settings = {
                f"follow.{key}" if key.startswith("domains.") else key: value for key, value in settings.items()
            }
        if "robot.device" in settings:
            for key in ("urdf", *Hints.model_fields):
                table["robot"].pop(key, None)
        return validated(
            Problem, overridden(table, _whole_tables_first(with_files_read(dict(settings), table))), self.name
        )


def _whole_tables_first(settings: Table) -> Table:
    return dict(sorted(settings.items(), key=lambda setting: "." in setting[0]))


def upgraded(table: Table) -> Table:
    """A version 1 problem that stands alone keeps its chair, which the device passes through."""
    chair = table.get("chair", {})
    return table if "extends" in table or not isinstance(chair, dict) else {**table, "chair": {"solid": False, **chair}}


def guard_between(domain: Domain, following: Domain | None) -> str:
    if following is None:
        return "rest"
    if domain.seated != following.seated:
        return "seat_unloaded" if domain.seated else "seat_touched"
    if domain.uses_hands != following.uses_hands:
        return "hands_released" if domain.uses_hands else "hands_placed"
    return "time"
