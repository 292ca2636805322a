"""Arrays as compact text, which `assets/data.js` reads back."""

import zlib
from base64 import b64encode

import numpy as np

from hytran.support.arrays import Floats


def pack(values: Floats) -> str:
    """Return an array, indexed [row][column], as base64 text that holds its values as 32-bit floats.

    Each value's bits are stored as their difference from those in the row before. The differences' first
    bytes come first, then all their second bytes, and so on, because that makes runs for zlib to compress.
    """
    with np.errstate(over="ignore"):
        bits = np.ascontiguousarray(values, dtype="<f4").view("<u4")
    differences = bits.copy()
    differences[1:] -= bits[:-1]
    byte_planes = differences.view(np.uint8).reshape(-1, 4).T
    return b64encode(zlib.compress(byte_planes.tobytes(), 3)).decode("ascii")
