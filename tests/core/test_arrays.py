"""The quick ways to number rows agree with NumPy's own."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from polece.core.arrays import combine, first_rows, renumber

CODES = st.integers(0, 5) | st.integers(0, 2**40)


@given(st.lists(CODES, min_size=1), st.booleans())
def test_codes_are_numbered_in_order(codes, is_sorted):
    codes = np.array(sorted(codes) if is_sorted else codes)
    distinct, first, places = np.unique(codes, return_index=True, return_inverse=True)
    assert [list(each) for each in renumber(codes)] == [list(distinct), list(places)]
    assert list(first_rows(places)) == list(first)


@given(st.lists(st.tuples(CODES, CODES, CODES), min_size=1))
def test_combinations_are_numbered_in_order_even_if_their_product_would_overflow(rows):
    places = np.unique(rows, axis=0, return_inverse=True)[1].ravel()
    assert list(combine(list(np.transpose(rows)), len(rows))) == list(places)
