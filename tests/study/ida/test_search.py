"""The search alone, on responses that are written down, so that the first collapse is known."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spinewall.study.ida.search import MOST_FAILURES, Point, Search, intensity_at

DRIFT = 0.1


def searched(collapses, fails=lambda x: False, *, start=1.0, highest=1e3, tolerance=0.02, **more):
    """The drift grows in proportion, and would be the critical one at `scale`."""
    scale = more.pop("scale", 10.0)
    search = Search(start, highest, tolerance, more.pop("fill", 6), DRIFT, **more)
    while rungs := search.next_rungs():
        assert len(search.points) < 200
        for rung in rungs:
            assert rung not in search.points
            x = intensity_at(rung)
            drift = math.nan if fails(x) else DRIFT * x / scale
            search.points[rung] = Point(fails(x), collapses(x) and not fails(x), {"max_idr": drift})
    return {intensity_at(rung): point for rung, point in sorted(search.points.items())}


def bracket(points):
    high = min((x for x, point in points.items() if point.collapsed), default=math.inf)
    return max((x for x, p in points.items() if x < high and not p.failed), default=0), high


@given(st.floats(0.01, 500), st.floats(0.001, 900), st.floats(0.001, 0.5), st.integers(0, 20))
def test_collapse_is_bracketed_to_the_tolerance_from_any_start(capacity, start, tolerance, fill):
    points = searched(lambda x: x >= capacity, start=start, tolerance=tolerance, fill=fill)
    low, high = bracket(points)
    assert low < capacity <= high <= low * (1 + tolerance) * (1 + 1e-9)


@pytest.mark.parametrize("first", [6.0, 6.5, 7.0, 7.5, 8.0])
def test_the_first_collapse_counts_though_a_higher_intensity_survives(first):
    low, high = bracket(searched(lambda x: first <= x < 1.15 * first or x >= 11))
    assert low < first <= high <= 1.0201 * low


def test_a_record_that_never_collapses_is_taken_to_the_highest_intensity_and_no_further():
    assert max(searched(lambda x: False, highest=7.0)) == pytest.approx(7.0)


def test_a_building_that_always_collapses_ends_the_search():
    assert bracket(searched(lambda x: True))[0] == 0


def test_the_hunt_steps_over_a_band_of_failures():
    points = searched(lambda x: x >= 9, lambda x: 3 < x < 6)
    low, high = bracket(points)
    assert any(point.failed for point in points.values())
    assert low < 9 <= high <= 1.0201 * low


@given(st.floats(0.1, 50), st.floats(1, 30), st.floats(0.1, 50))
def test_failures_cost_a_bounded_number_of_analyses(lowest, width, capacity):
    points = searched(lambda x: x >= capacity, lambda x: lowest < x < lowest * width)
    assert sum(point.failed for point in points.values()) <= MOST_FAILURES + 1


def test_a_limit_is_bracketed_as_well():
    points = searched(lambda x: x >= 10, limits=[("max_idr", 0.0123)])
    assert min(x for x in points if x > 1.23) <= 1.0201 * max(x for x in points if x <= 1.23)


def test_a_finer_tolerance_asks_again_for_the_coarser_one_s_intensities():
    coarse, fine = (searched(lambda x: x >= 7.3, tolerance=t, fill=0) for t in (0.1, 0.002))
    assert set(coarse) < set(fine)
