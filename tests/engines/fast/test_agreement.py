"""The measure by which the audit judges, on rows whose differences are known."""

import numpy as np
import pytest

from spinewall.engines.agreement import fractures_differ, largest_difference, on_an_edge
from spinewall.table import Table

COLUMNS = {
    "stories/idr": ([0.02, 0.01], "1"),
    "stories/residual_idr": ([1e-6, 0.0], "1"),
    "stories/twist": ([1e-17, 1e-17], "rad"),
    "stories/shear": ([4e6, 1e6], "N"),
    "links/cumulative_ductility": ([0.0, 30.0], "1"),
    "links/fractured": ([0.0, 1.0], "1"),
}
UNITS = {name: unit for name, (_, unit) in COLUMNS.items()}
ROW = {name: np.array(values) for name, (values, _) in COLUMNS.items()} | {"cases/status": b"ok"}


@pytest.mark.parametrize(
    ("name", "values", "size", "quantity"),
    [
        ("stories/shear", [4e6, 1.002e6], 0.002, "shear"),  # of that story, not of the base
        ("stories/residual_idr", [1e-6, 3e-5], 0.003, "residual_idr"),  # of that story's peak
        ("links/cumulative_ductility", [0.005, 30.0], 0.5, "link_cumulative_ductility"),
        ("links/fractured", [1.0, 1.0], 1.0, "link_fractured"),
        ("stories/idr", [0.02, np.nan], np.inf, "idr"),
        ("cases/status", b"collapsed", np.inf, "status"),
    ],
)
def test_a_difference_is_sized_and_named(name, values, size, quantity):
    found = largest_difference(ROW | {name: np.array(values)}, ROW, UNITS)
    assert found == (pytest.approx(size), quantity)


def test_round_off_and_padding_are_no_difference():
    other = ROW | {"stories/twist": np.array([5e-17, 0.0, np.nan])}
    assert largest_difference(other, ROW, UNITS).size < 1e-9


@pytest.mark.parametrize(
    ("spread", "difference", "excused"),
    [(2e-5, 0.002, False), (0.003, 0.01, True), (0.003, 0.1, False)],
)
def test_sensitivity_excuses_only_a_difference_of_its_own_size(spread, difference, excused):
    nudged = Table({name: np.array([values, values]) for name, values in ROW.items()}, UNITS)
    nudged.columns["stories/idr"][0] *= 1 + spread
    assert on_an_edge(nudged, difference) == excused


def test_a_link_that_breaks_in_one_result_alone_is_noticed():
    """A results file pads the stored row to the building with the most links."""
    intact, broken = ({"links/fractured": np.array([0.0, each])} for each in (0.0, 1.0))
    padded = {"links/fractured": np.array([0.0, 0.0, np.nan])}
    assert fractures_differ(padded, broken)
    assert not fractures_differ(padded, intact)
