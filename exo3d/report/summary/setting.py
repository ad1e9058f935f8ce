"""Who rises from what, holding what, in words."""

from exo3d.motion.furniture import Chair, HandSupport
from exo3d.motion.result import Result

LEAST_HAND_FORCE = 1.0  # N
_VERBS = {  # by whether the motion starts and ends seated
    (True, False): "rises from",
    (False, True): "sits down on",
    (True, True): "starts and ends on",
    (False, False): "stands in front of",
}
_CHAIRS = {"wheelchair": "a wheelchair", "dining": "a dining chair", "toilet": "a toilet"}
_HELD = {"rail": "holding a rail", "armrests": "pushing on the armrests", "floor": "leaning on crutches"}


def subtitle(result: Result) -> str:
    """One sentence."""
    problem, wearer, robot = result.problem, result.problem.wearer, result.robot.description.name
    if wearer.mass > 0:
        who = f"A person of {wearer.mass:g} kg and {wearer.height:g} m, wearing the {robot} exoskeleton,"
    else:
        who = f"The robot {robot}, of {result.figures.total_mass:.0f} kg and with no wearer,"
    if problem.support.real:
        hands = holding(problem.support)
    else:
        hands = "with a hand force that nothing bears" if uses_hands(result) else "without hands"
    verb = _VERBS[problem.domains[0].seated, problem.domains[-1].seated]
    return f"{who} {verb} {_chair(problem.chair)}, {hands}."


def uses_hands(result: Result) -> bool:
    return result.figures.peak_hand_force >= LEAST_HAND_FORCE


def holding(support: HandSupport) -> str:
    """What the hands do with a real support, in words."""
    own = "" if support.name in ("rail", "armrests", "crutches", "free") else f" ({support.name})"
    return _HELD[support.on] + own


def chair_name(chair: Chair) -> str:
    """A named chair, in words."""
    return _CHAIRS.get(chair.name or "", f"the chair {chair.name!r}")


def _chair(chair: Chair) -> str:
    if chair.name is None:
        return f"a {chair.height:.3g} m chair"
    return f"{chair_name(chair)} with its seat at {chair.height:.3g} m"


def weight_name(result: Result) -> str:
    """What an arm's load is given as a share of."""
    return "body weight" if result.problem.wearer.mass > 0 else "the robot's weight"
