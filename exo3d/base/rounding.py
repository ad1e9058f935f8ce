"""Numbers as people should read them: no finer than matters, and never so coarse that a failure looks like a pass."""

import math

_DIGITS = 3


def rounded(value: float, decimals: int) -> str:
    """To at most `decimals` places and about three digits, with no trailing zeros."""
    if not math.isfinite(value):
        return f"{value:g}"
    if abs(value) >= 1e7:
        return f"{value:.{_DIGITS}g}"
    return _fixed(value, max(min(decimals, _DIGITS - 1 - _magnitude(value)), 0))


def against(value: float, limit: float, passed: bool = True) -> tuple[str, str]:
    """A value and its limit, to about a hundredth of that limit. A failure gets the places that show it."""
    decimals = 2 - _magnitude(limit) if abs(limit) > 1e-9 else 1
    texts = rounded(value, decimals), rounded(limit, decimals)
    while not passed and texts[0] == texts[1] and decimals < 12 and math.isfinite(value):
        decimals += 1
        texts = _fixed(value, max(decimals, 0)), _fixed(limit, max(decimals, 0))
    return texts


def _magnitude(value: float) -> int:
    return math.floor(math.log10(abs(value))) if value and math.isfinite(value) else 0


def _fixed(value: float, decimals: int) -> str:
    text = f"{round(value, decimals) + 0.0:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text
