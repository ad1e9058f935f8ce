"""One colour for each thing, in the scene and the plots alike. From the Okabe-Ito set, for colour-blind readers."""

LEFT = "#0072b2"
RIGHT = "#56b4e9"
SEAT = "#009e73"
HANDS = "#d55e00"
ZMP = "#cc79a7"
INK = "#1d2733"
GREY = "#7b8794"

SERIES = (LEFT, HANDS, SEAT, ZMP, RIGHT, "#e69f00", INK, GREY)  # for lines that stand for none of these
RISES = (LEFT, ZMP, INK, RIGHT, GREY, "#e69f00", SEAT, HANDS)  # those that look like a verdict come last
SIDES = (LEFT, RIGHT)
CONTACTS = (LEFT, RIGHT, SEAT, HANDS)


def rgba(colour: str) -> tuple[float, ...]:
    """A "#rrggbb" colour as opaque red, green, blue and alpha, from 0 to 1."""
    return (*(channel / 255 for channel in bytes.fromhex(colour[1:])), 1.0)
