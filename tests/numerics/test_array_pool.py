import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hytran.numerics.array_pool import ArrayPool


@given(
    st.integers(0, 5),
    st.lists(st.tuples(st.sampled_from(["floats", "integers", "flags"]), st.integers(0, 70))),
)
def test_each_array_starts_at_zero_and_overlaps_no_other(typical_length, requests):
    pool = ArrayPool(typical_length)
    for kind, length in requests:
        array = np.asarray(getattr(pool, kind)(length))
        assert array.tolist() == [0] * length
        array[:] = 1
