"""Data made small enough for a page."""

import base64
import gzip
import json
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def json_numbers(values: ArrayLike, decimals: int = 4) -> Any:
    """`values` as rounded nested lists. What is not finite becomes None, which a plot shows as a gap."""
    rounded = np.round(np.asarray(values, dtype=float), decimals)
    cells = rounded.astype(object)
    cells[~np.isfinite(rounded)] = None
    return cells.tolist()


def packed(content: bytes) -> str:
    """Gzipped and in base64, as viz/page.js unpacks it."""
    return base64.b64encode(gzip.compress(content, compresslevel=4, mtime=0)).decode()


def packed_json(table: object) -> str:
    return packed(json.dumps(table, separators=(",", ":"), allow_nan=False).encode())
