"""Arrays as compact, strict JSON."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def json_numbers(values: ArrayLike, decimals: int = 4) -> Any:
    """`values` as rounded nested lists. What is not finite becomes None, which a plot shows as a gap."""
    rounded = np.round(np.asarray(values, dtype=float), decimals)
    cells = rounded.astype(object)
    cells[~np.isfinite(rounded)] = None
    return cells.tolist()
