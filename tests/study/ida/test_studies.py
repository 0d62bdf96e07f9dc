"""IDA studies from the file to the verdict, against closed forms and a grid of intensities.

The one-story building has k = EAB²/(2Lh²) = 20 MN/m, a yield force of 160 kN and P/h = 1.25 MN/m.
So it peaks at 8 mm and 150 kN, and then loses 1.05 MN/m.
"""

import math
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import spinewall
from spinewall import InputError, capacities, evaluate_collapse, fragility
from spinewall.report.plots.ida import plot_collapse

G = 9.80665
PERIOD = 2 * math.pi * math.sqrt(5e5 / 18.75e6)
RATINGS = {"category": "Dmin", "design_requirements": "A", "test_data": "B", "modeling": "C"}
TWO = {"suite": "p695-far-field", "only": ["NORTHR/MUL009", "KOBE/NIS000"], "duration": "4 s"}
SCRIPT = """
import openseespy.opensees as ops

def build(breaks):
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.node(1, 0.0)
    ops.fix(0, 1)
    ops.mass(1, 5e5)
    ops.uniaxialMaterial("Elastic", 1, 2e7)
    ops.element("zeroLength", 1, 0, 1, "-mat", 1, "-dir", 1, "-doRayleigh", 1)
    if breaks:
        # A loaded node without mass loses its hold at a sway of 0.1 m, and has no equilibrium.
        ops.node(2, 0.0)
        ops.uniaxialMaterial("Elastic", 2, 1e6)
        ops.uniaxialMaterial("MinMax", 3, 2, "-max", 1.1e-3)
        ops.uniaxialMaterial("ElasticPP", 4, 1e3, 0.5)
        ops.element("zeroLength", 2, 0, 2, "-mat", 3, "-dir", 1)
        ops.element("zeroLength", 3, 1, 2, "-mat", 4, "-dir", 1)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        ops.load(2, 1e3)
        ops.system("BandGeneral")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")
        ops.analyze(1)
    return [1], [4.0]
"""


@pytest.fixture(scope="module")
def traced(write_study, tmp_path_factory):
    limits = {"max_idr": {"yielded": "0.1 %", "wrecked": "1 %"}}
    collapse = RATINGS | {"design_base_shear": "100 kN"}
    study = write_study(tmp_path_factory.mktemp("ida"), limits=limits, collapse=collapse)
    return spinewall.run_study(study, jobs=1)


@pytest.fixture(scope="module")
def grid(write_study, tmp_path_factory):
    """Stripes 1 % apart, with the time for a falling building to reach the drift limit."""
    levels = [f"{level:.8g} m/s^2" for level in 1.01 ** np.arange(300)]
    study = write_study(
        tmp_path_factory.mktemp("grid"),
        ida=None,
        scaling={"measure": "sa_t1", "levels": levels},
        analysis={"engine": "fast", "free_vibration": "15 s"},
    )
    return spinewall.run_study(study, jobs=1)


@pytest.fixture
def again(traced, run, tmp_path):
    """Runs a changed study into a copy of the traced one's results."""
    shutil.copy(traced.path, tmp_path / "study.h5")
    return run


@pytest.fixture
def script(run, tmp_path):
    def traced(breaks):
        (tmp_path / "own.py").write_text(SCRIPT)
        (tmp_path / "own.toml").write_text(
            'system = "script"\nscript = "own.py"\nunits = { length = "m", force = "N" }\n'
            f"parameters = {{ breaks = {breaks} }}\ndamping = {{ ratio = 0.05 }}\n"
        )
        return run(
            model="own.toml",
            records=TWO,
            ida={"measure": "sa_t1", "fill": 0},
            analysis={"free_vibration": "2 s"},
            collapse=RATINGS,
        )

    return traced


def first_of(rows):
    return rows.groupby("record", sort=False)["intensity"].min()


def test_collapses_are_within_the_tolerance_of_the_grid(traced, grid):
    found = capacities(traced).set_index("record")
    expected = first_of(grid.query("status == 'collapsed'"))[found.index]
    assert list(found["collapse_intensity"]) == pytest.approx(list(expected), rel=0.02)
    assert set(found["cause"]) == {"instability"}


def test_instability_is_where_the_closed_form_has_no_strength_left(traced):
    lean = traced.table("ida").columns["instability_displacement"][0]
    assert lean == pytest.approx(0.008 + 0.15 / 1.05, rel=1e-3)


@pytest.mark.long
def test_opensees_in_two_processes_finds_the_same_in_few_analyses(traced, run):
    found = capacities(run(jobs=2, analysis={"engine": "opensees", "free_vibration": "3 s"}))
    fast = capacities(traced)["collapse_intensity"]
    assert list(found["collapse_intensity"]) == pytest.approx(list(fast), rel=0.01)
    assert found["analyses"].mean() <= 15


@pytest.mark.long
def test_a_stopped_run_goes_on_to_the_same_end_and_has_no_verdict_meanwhile(
    traced, write_study, tmp_path
):
    def stop(done, *_):
        if done >= 60:
            raise KeyboardInterrupt

    study, counts = write_study(tmp_path, **traced.study), [0]
    with pytest.raises(KeyboardInterrupt):
        spinewall.run_study(study, jobs=1, progress=stop)
    assert evaluate_collapse(tmp_path / "study.h5")["passes"][0] is None
    results = spinewall.run_study(study, jobs=1, progress=lambda done, *_: counts.append(done))
    pd.testing.assert_frame_equal(capacities(results), capacities(traced))
    assert 0 < counts[-1] <= capacities(traced)["analyses"].sum() - 60


@pytest.mark.long
@pytest.mark.parametrize("measure", ["pga", "average_sa", "p695"])
def test_every_measure_finds_the_same_scale_factors_and_margin(traced, run, measure):
    results = run(ida={"measure": measure}, collapse=RATINGS)
    ours, expected = (
        each.query("status == 'ok'").merge(capacities(each)).query("intensity == survived")
        for each in (results, traced)
    )
    factors = [rows.sort_values("record")["scale_factor"].tolist() for rows in (ours, expected)]
    assert factors[0] == pytest.approx(factors[1], rel=0.02)
    margin = evaluate_collapse(results).iloc[0]
    assert margin["cmr"] == pytest.approx(evaluate_collapse(traced)["cmr"][0], rel=0.02)
    if measure == "p695":
        assert margin["median_collapse_sa"] == pytest.approx(ours["collapse_intensity"].median())


@pytest.mark.long
def test_survivors_are_censored_and_fitted_as_scipy_does(traced, again, caplog):
    whole = np.sort(capacities(traced)["collapse_intensity"])
    highest = math.sqrt(whole[1] * whole[2])
    results = again(ida={"measure": "sa_t1", "up_to": f"{highest} m/s^2"}, collapse=RATINGS)
    found, fit = capacities(results), fragility(results).iloc[0]
    assert sorted(found["outcome"]) == ["censored"] * 3 + ["collapsed"] * 2
    logs = np.log(found["collapse_intensity"].dropna())
    mean, deviation = stats.norm.fit(stats.CensoredData(logs, right=[math.log(highest)] * 3))
    assert (fit["records"], fit["censored"]) == (5, 3)
    assert fit["median"] == pytest.approx(math.exp(mean), rel=1e-3)
    assert fit["dispersion"] == pytest.approx(deviation, rel=1e-3)
    assert math.isnan(evaluate_collapse(results)["acmr"][0])
    assert "only known to be" in caplog.text


@pytest.mark.long
def test_an_elastic_script_collapses_at_the_sa_of_its_drift_limit(script):
    results = script(breaks=0)
    found = capacities(results)
    assert list(found["collapse_intensity"]) == pytest.approx([2e7 / 5e5 * 0.4] * 2, rel=0.02)
    assert set(found["cause"]) == {"drift"}
    assert evaluate_collapse(results)["ductility"][0] == pytest.approx(1, rel=1e-3)


@pytest.mark.long
def test_a_numerical_failure_is_shown_and_is_no_collapse(script, cli):
    results = script(breaks=1)
    assert set(results.failures()["status"]) == {"not_converged"}
    found, verdict = capacities(results), evaluate_collapse(results).iloc[0]
    assert list(found["outcome"]) == ["unresolved"] * 2
    assert found["collapse_intensity"].isna().all()
    assert fragility(results)["failed"][0] == found["failed"].sum() == len(results.failures())
    assert verdict["unresolved"] == 2
    assert math.isnan(verdict["median_collapse_sa"])
    assert "unresolved" in cli("collapse", results.path).err
    assert "Failed analysis" in [t.get_text() for t in plot_collapse(results).legends[0].texts]


def test_the_verdict_is_that_of_a_hand_calculation(traced, caplog):
    """By Eqs. 6-5 to 6-9, 7-1 and 7-5, and Appendix B, of FEMA P695."""
    ductility = (0.008 + 0.03 / 1.05) / 0.008
    ssf = math.exp(0.14 * (ductility - 1) ** 0.42 * (1.0 - 0.6 * (1.5 - PERIOD)))
    mce = 0.30 * G / PERIOD
    uncertainty = 0.575  # √(0.4² + 0.1² + 0.2² + 0.35²) = 0.577, rounded as in Table 7-2
    row = evaluate_collapse(traced).iloc[0]
    acmr = ssf * row["median_collapse_sa"] / mce
    expected = {
        "period": PERIOD,
        "overstrength": 1.5,
        "ductility": ductility,
        "mce_sa": mce,
        "ssf": ssf,
        "acmr": acmr,
        "total_uncertainty": uncertainty,
        "acceptable_acmr": math.exp(0.8416 * uncertainty),
        "group_acceptable_acmr": math.exp(1.2816 * uncertainty),
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=3e-3)
    assert row["collapse_probability"] == pytest.approx(
        stats.lognorm.cdf(1, uncertainty, scale=acmr), rel=0.01
    )
    assert row["period_source"] == "T1"
    assert "only an indication" in caplog.text
    assert "outside" not in caplog.text


@pytest.mark.long
def test_a_group_needs_its_mean_and_every_member_to_pass(run):
    """A weak building shares a group with one whose margin is ample."""
    collapse = RATINGS | {"category": ["Bmin", "Dmax", "Bmin"], "group": ["mixed", "mixed", "own"]}
    sweep = {"brb.yield_stress": ["1000 MPa", "200 MPa", "900 MPa"]}
    ida = {"measure": "p695", "fill": 0, "tolerance": "10 %"}
    rows = evaluate_collapse(run(records=TWO, ida=ida, sweep=sweep, collapse=collapse))
    assert list(rows["passes"]) == [True, False, True]
    assert rows["group_acmr"][0] == pytest.approx(rows["acmr"][:2].mean())
    assert rows["group_acmr"][0] > rows["group_acceptable_acmr"][0]
    assert list(rows["group_passes"]) == [False, False, True]


@pytest.mark.long
@pytest.mark.parametrize(
    ("period", "expected", "source", "warned"),
    [
        ("5 s", 5.0, "given", True),
        ("steel-moment-frame", 1.5 * 0.028 * (4 / 0.3048) ** 0.8, "CuTa", False),  # Eq. 5-5
    ],
)
def test_the_period_is_named_and_one_beyond_the_tables_is_warned_of(
    again, caplog, period, expected, source, warned
):
    collapse = RATINGS | {"period": period, "response_modification": 4}
    row = evaluate_collapse(again(collapse=collapse)).iloc[0]
    assert (row["period"], row["period_source"]) == (pytest.approx(expected), source)
    assert ("is outside the 0.25 to 4 s" in caplog.text) == warned
    if not warned:  # on the plateau, V = S_DS·W/R
        assert row["design_base_shear"] == pytest.approx(0.5 * 5e5 * G / 4)


def test_an_elastic_limit_is_reached_at_its_own_sa(traced):
    fit = fragility(traced).iloc[1]
    assert fit["limit_state"] == "max_idr > 0.1 % (yielded)"
    assert fit["median"] == pytest.approx(0.004 * (2 * math.pi / PERIOD) ** 2, rel=0.01)
    assert fit["dispersion"] < 0.01


@pytest.mark.long
def test_stripes_give_the_fragility_that_the_ida_does(traced, grid):
    stripes, ida = fragility(grid).iloc[0], fragility(traced).iloc[0]
    rows = grid.query()
    fallen = (rows["status"] == "collapsed").groupby(rows["intensity"]).sum()

    def likelihood(median, dispersion):
        shares = stats.lognorm.cdf(fallen.index, dispersion, scale=median)
        return stats.binom.logpmf(fallen, 5, shares.clip(max=1 - 1e-16)).sum()

    ours = stripes[["median", "dispersion"]].to_numpy(float)
    for change in ((1.002, 1), (0.998, 1), (1, 1.002), (1, 0.998)):
        assert likelihood(*ours) > likelihood(*ours * change)
    assert ida["median_low"] < stripes["median"] < ida["median_high"]


@pytest.mark.long
@pytest.mark.parametrize(
    ("limit", "where"),
    [
        ("residual_idr = 0.5 %", "residual_idr > 0.005"),
        ("max_floor_acceleration = 0.05 g", f"max_floor_acceleration > {0.05 * G}"),
    ],
)
def test_other_limits_agree_with_the_grid(again, grid, limit, where):
    fit = fragility(again(limits=dict([limit.split(" = ")]))).iloc[1]
    expected = first_of(grid.query(f"{where} or status == 'collapsed'"))
    assert fit["median"] == pytest.approx(stats.gmean(expected), rel=0.02)


def test_fractiles_are_numpy_s_and_infinite_once_enough_records_have_collapsed(traced):
    curves, rows = spinewall.ida_curves(traced), traced.query().sort_values("intensity")
    for _, point in curves[curves["collapsed"] == 0][:-1].iterrows():
        drifts = [
            np.interp(point["intensity"], [0, *own["intensity"]], [0, *own["max_idr"]])
            for _, own in rows.groupby("record")
        ]
        assert list(point[["p16", "p50", "p84"]]) == pytest.approx(
            np.percentile(drifts, [16, 50, 84])
        )
    assert set(curves["collapsed"]) >= {0, 5}
    assert list(np.isinf(curves["p50"])) == list(curves["collapsed"] >= 3)


@pytest.mark.long
def test_the_command_prints_the_verdict_and_draws_it(traced, cli, tmp_path):
    (row,) = cli("collapse", traced.path, "--format", "json").rows
    fixed = ["median_collapse_sa", "dispersion", "cmr", "ssf", "acmr", "acceptable_acmr", "passes"]
    assert {name: row[name] for name in fixed} == evaluate_collapse(traced).loc[0, fixed].to_dict()
    shown = cli("collapse", traced.path, "--plot", tmp_path / "ida.svg")
    assert "An indication only" in shown.out  # five records are not the whole set
    assert "<svg" in (tmp_path / "ida.svg").read_text()
    assert len(cli("collapse", traced.path, "--records", "--format", "json").rows) == 5
    assert len(cli("collapse", traced.path, "--curves", "--format", "json").rows) == 50


@pytest.mark.long
def test_the_annual_frequency_under_a_power_law(traced, cli, tmp_path):
    (site := tmp_path / "site.csv").write_text("Sa (m/s^2), annual rate\n1, 1e-2\n10, 1e-5\n")
    row = cli("collapse", traced.path, "--hazard", site, "--format", "json").rows[0]
    expected = 1e-2 * row["median"] ** -3 * math.exp((3 * row["dispersion"]) ** 2 / 2)
    assert row["annual_frequency"] == pytest.approx(expected)
    site.write_text("PGA (m/s^2), annual rate\n1, 1e-2\n10, 1e-5\n")
    assert "Use a curve of that measure" in cli("collapse", traced.path, "--hazard", site).err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--limit", "max_idr"], "Write a response and its limit"),
        (["--limit", "max_drift=2%"], "max_idr"),
        (["--limit", "max_idr=2"], "too large"),
        (["--limit", "max_floor_acceleration=2"], "unit"),
        (["--hazard", "absent.csv"], "absent.csv"),
        (["--records", "--curves"], "Use one of them"),
    ],
)
def test_bad_flags_are_refused(traced, cli, flags, words):
    finished = cli("collapse", traced.path, *flags)
    assert (finished.status, finished.out) == (2, "")
    assert words in finished.err


def test_stripes_have_no_verdict(grid):
    with pytest.raises(InputError, match="is not an IDA"):
        evaluate_collapse(grid)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ida": {"measure": "sa"}}, r"ida\.measure"),
        ({"ida": {"measure": "pga", "tolerance": 2}}, r"ida\.tolerance"),
        ({"ida": {"measure": "pga", "up_to": 3}}, r"ida\.up_to"),
        ({"collapse": RATINGS | {"category": "E"}}, "not a design category"),
        ({"collapse": RATINGS | {"modeling": "good"}}, r"collapse\.modeling"),
        ({"collapse": RATINGS | {"period": "Ta"}}, 'Write "T1"'),
        ({"collapse": RATINGS | {"group": ["a", "b"]}}, "2 values for 1 building"),
        (
            {"collapse": RATINGS | {"design_base_shear": "1 kN", "response_modification": 8}},
            "not both",
        ),
    ],
)
def test_bad_studies_are_refused(run, changes, words):
    with pytest.raises(InputError, match=words):
        run(**changes)
