"""The fast engine tells the same story of failure as OpenSees."""

import pytest

from spinewall.engines.agreement import TOLERANCE, largest_difference
from spinewall.engines.engine import FAST, OPENSEES
from tests.systems.walls.buildings import HWBB, building, changed, noise, outcomes_of

# One set of laws for all cases, so that the fast engine is compiled once.
FAILING = changed(
    HWBB,
    {
        "wall.yield_moment": "90 MN*m",
        "wall.shear_strength": "90 MN",
        "brb.fracture_strain": "9 %",
        "brb.fatigue": {},
    },
)


@pytest.mark.long
@pytest.mark.parametrize(
    ("changes", "peak", "mode"),
    [
        ({"wall.yield_moment": "20 MN*m"}, 3, ""),
        ({"wall.yield_moment": "12 MN*m"}, 10, "wall hinge failure in story 2"),
        (
            {"wall.yield_moment": "12 MN*m", "wall.energy_capacity": 0.002},
            5,
            "wall hinge failure in story 2",
        ),
        ({"wall.shear_strength": "2 MN"}, 10, "wall shear failure in story 1"),
        ({"brb.fatigue.strain_range": "0.5 %"}, 15, "BRB fatigue in story 1"),
        ({"brb.fracture_strain": "0.5 %"}, 15, "BRB fracture in story 1"),
    ],
)
def test_both_engines_give_the_same_peaks_and_collapse_mode(changes, peak, mode):
    model = building(FAILING, changes).model()
    tables = [
        outcomes_of(model, noise(peak), engine, free_vibration=10.0).table
        for engine in (FAST, OPENSEES)
    ]
    fast, reference = ({name: v[0] for name, v in table.columns.items()} for table in tables)
    assert fast["cases/collapse_mode"].decode() == reference["cases/collapse_mode"].decode() == mode
    difference = largest_difference(fast, reference, tables[1].units)
    assert difference.size < TOLERANCE, difference
