import math

from hypothesis import given
from hypothesis import strategies as st

from bridge.planning.search import highest, smallest_reaching


@given(st.integers(0, 300), st.integers(0, 200), st.floats(0.1, 10))
def test_the_peak_is_found_from_anywhere(peak, first, steepness):
    def figure(size):
        return min(size - peak, steepness * (peak - size))

    assert highest(figure, first, 200, tolerance=0) == min(peak, 200)


@given(st.integers(1, 5000), st.sampled_from([math.sqrt, math.log1p, lambda size: size**3, lambda size: size // 7 + 1]))
def test_the_smallest_size_is_the_one_that_a_scan_finds(size, figure):
    scanned = next(smaller for smaller in range(1, size + 1) if figure(smaller) >= figure(size))
    assert smallest_reaching(figure, figure(size), 5000) == scanned
