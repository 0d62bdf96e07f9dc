"""A building that is still falling: in a run, in stored results and in an IDA.

In data/still-falling, KOCAELI/ARC090 leaves the wall leaning. With 10 s of free vibration it ends
at a drift of 8.4 %, and with 20 s it has collapsed.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest

import spinewall as sw

DATA = Path(__file__).parent / "data" / "still-falling"
FALLS = "KOCAELI/ARC090"


def run(study, out, **options):
    """The rows by record, and how many analyses were run."""
    counts = [0]
    results = sw.run_study(
        study, out=out, jobs=1, progress=lambda n, *_: counts.append(n), **options
    )
    return results.query().set_index("record"), counts[-1]


@pytest.fixture(scope="module")
def study():
    return sw.load_study(DATA / "released.toml").changed({"records.only": FALLS})


@pytest.mark.parametrize("engine", ["fast", pytest.param("opensees", marks=pytest.mark.long)])
def test_the_default_goes_on_until_the_collapse(engine, tmp_path):
    results = sw.run_study(DATA / "still-falling.toml", out=tmp_path / "r.h5", engine=engine)
    assert list(results.query("status != 'ok'")["record"]) == [FALLS]
    assert list(results.summary()[["collapsed", "verdict"]].iloc[0]) == [1, "fails"]


def test_a_released_file_repeats_only_the_analysis_that_was_wrong(tmp_path):
    out = shutil.copy(DATA / "released.h5", tmp_path)
    before = sw.open_results(out).query().set_index("record")
    assert sw.count_cases(DATA / "released.toml", out=out).done == 2
    rows, count = run(DATA / "released.toml", out)
    assert count == 1
    assert (before["status"][FALLS], rows["status"][FALLS]) == ("ok", "collapsed")
    assert rows["max_idr"].drop(FALLS).equals(before["max_idr"].drop(FALLS))
    assert sw.count_cases(DATA / "released.toml", out=out).done == 3


def test_a_released_ida_reads_as_before_and_repeats_only_the_analysis_that_was_falling(tmp_path):
    """The strength is gone at 3.18 %. One of its seven analyses ended `ok` at 5.4 %."""
    out = shutil.copy(DATA / "released-ida.h5", tmp_path)
    before = sw.capacities(out)["collapse_intensity"][0]
    assert before == pytest.approx(0.08753 * 9.80665, rel=1e-3)  # as version 0.1.0 printed it
    rows, count = run(DATA / "released-ida.toml", out)
    assert (count, len(rows), rows["falling"].sum()) == (1, 7, 1)
    assert sw.capacities(out)["collapse_intensity"][0] == before


def test_the_users_own_free_vibration_and_the_default_do_not_share_a_falling_row(study, tmp_path):
    own, out = study.changed({"analysis.free_vibration": "10 s"}), tmp_path / "r.h5"
    rows, _ = run(own.changed({"analysis.histories": True}), out)
    assert list(rows.loc[FALLS, ["status", "falling"]]) == ["ok", 1]
    assert rows["max_idr"][FALLS] == pytest.approx(0.084, abs=0.001)
    assert [sw.count_cases(each, out=out).done for each in (own, study)] == [1, 0]

    rows, count = run(study, out)
    assert (count, rows["status"][FALLS]) == (1, "collapsed")
    assert [sw.count_cases(each, out=out).done for each in (own, study)] == [0, 1]
    time = sw.open_results(out).history(0)["time"]
    assert time.iloc[-1] == pytest.approx(rows["end_time"][FALLS])


@pytest.mark.long
def test_an_ida_finds_the_same_collapse_however_soon_its_analyses_end(root):
    wall = sw.load_building(root / "models" / "hwbb-12.toml")
    wall = wall.changed({"stories": 1, "brb.area": 4e-4, "wall.length": 4})
    pulse = sw.GroundMotion("pulse", 0.02, np.sin(np.linspace(0, 2 * np.pi, 51)))
    ida = sw.Study(model=wall, records=[pulse], ida={"measure": "pga", "fill": 0})
    ida = ida.changed({"analysis.max_step": 0.02})
    whole, cut = (
        sw.run_study(each, jobs=1) for each in (ida, ida.changed({"analysis.free_vibration": 0}))
    )
    assert cut.query()["falling"].any()
    assert not whole.query()["falling"].any()
    found = [sw.capacities(each)["collapse_intensity"][0] for each in (whole, cut)]
    assert found[1] == pytest.approx(found[0], rel=0.021)  # the tolerance of the search
