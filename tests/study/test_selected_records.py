"""Studies that select their records, and levels with their own targets and records."""

import numpy as np
import pytest

import spinewall as sw
from spinewall.motions.intensity import excitation_spectra
from spinewall.motions.pairing import as_excitations
from spinewall.study.plan import load_plan, read_plan
from spinewall.study.scaling import Scaling

SCENARIO = {"code": "conditional", "vs30": "400 m/s", "period": "2.7 s"}
SPECTRA = {
    "near": {**SCENARIO, "magnitude": 6, "distance": "5 km", "sa": "0.05 g"},
    "far": {**SCENARIO, "magnitude": 8, "distance": "60 km", "sa": "0.12 g"},
}
SCALING = {"measure": "spectrum", "spectra": SPECTRA}


@pytest.mark.long
def test_each_level_runs_what_select_records_chooses(small_study):
    select = {"count": 3, "per_event": 1, "scale_factors": [0.1, 4]}
    path = small_study(
        records={"suite": "p695-far-field", "select": select},
        scaling=SCALING,
        analysis={"engine": "fast"},
        limits={"max_idr": "2 %"},
    )
    assert read_plan(path).case_count == 6
    results = sw.run_study(path, out=path.with_suffix(".h5"))
    rows, t1 = results.query(), results.modes(0).fundamental_period
    pool, chosen = sw.load_suite("p695-far-field"), {}
    for level, keys in SPECTRA.items():
        target = sw.design_spectrum(**keys)
        expected = sw.select_records(pool, target, t1, 3, per_event=1, scale_factors=(0.1, 4))
        own = rows[rows["level"] == level]
        assert list(own["record"]) == list(expected["name"])
        np.testing.assert_allclose(own["scale_factor"], expected["scale_factor"])
        chosen |= dict(zip(expected["name"], expected["magnitude"], strict=True))
    records = results.table("records").columns
    assert len(chosen) > 3
    assert dict(zip(records["name"].astype(str), records["magnitude"], strict=True)) == chosen
    assert results.table("levels").columns["records"].tolist() == [3, 3]


def test_each_level_with_a_suite_of_its_own(small_study, tmp_path):
    entry = '[[records]]\nsuite = "p695-far-field"\nonly = {}\nscale_factor = {}\n'
    (tmp_path / "a.toml").write_text(entry.format(["KOBE/NIS000"], 1))
    (tmp_path / "b.toml").write_text(entry.format(["KOBE/NIS"], 2))
    path = small_study(
        records={"suites": {"high": "b", "low": "a"}},
        scaling={"measure": "factor", "levels": {"low": 0.5, "high": 1}},
        sweep={"brb.area": ["20000 mm^2", "30000 mm^2"]},
    )
    plan = load_plan(path, jobs=1)
    cases = plan.cases()
    motions = [plan.excitations[place] for place in cases.records]
    rows = zip(cases.buildings, cases.levels, motions, cases.scale_factors, strict=True)
    assert [(b, level, m.name, f * m.components[0].suite_factor) for b, level, m, f in rows] == [
        (building, *row)
        for building in (0, 1)
        for row in (
            ("low", "KOBE/NIS000", 0.5),
            ("high", "KOBE/NIS000 (high)", 2),
            ("high", "KOBE/NIS090", 2),
        )
    ]


@pytest.mark.parametrize("kind", ["srss", "rotd50", "rotd100"])
def test_pairs_are_scaled_by_their_pair_spectrum(kind):
    pairs = as_excitations(sw.load_suite("p695-far-field")[:4], in_pairs=True)
    code = {"code": "eurocode8", "ag": "0.3 g", "ground": "B", "type": 1}
    target, periods = sw.design_spectrum(**code), np.geomspace(0.2, 1.5, 50)
    keys = {"spectrum": code, "pair_spectrum": kind}
    factors = Scaling(measure="spectrum", at_least=1, **keys).factors(pairs, 1.0)[0, 0]
    mean = factors @ excitation_spectra(pairs, periods, pair_spectrum=kind) / 2
    assert (mean / target.acceleration(periods)).min() == pytest.approx(1)
    factors = Scaling(measure="sa_t1", **keys).factors(pairs, 1.0)[0, 0]
    found = factors * excitation_spectra(pairs, 1.0, pair_spectrum=kind)[:, 0]
    np.testing.assert_allclose(found, target.acceleration(1.0))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"records": {"suite": "p695-far-field", "select": {"count": 3}}}, "select needs"),
        ({"records": {"suites": {"low": "p695-far-field"}}}, 'no records for the level "high"'),
        ({"records": {"suites": {"hihg": "p695-far-field"}}}, 'Did you mean "high"'),
        ({"scaling": {**SCALING, "levels": [1]}}, "takes no levels"),
        (
            {"scaling": {"measure": "pga", "spectra": {"a": {"code": "japan", "soil": 2}}}},
            "level =",
        ),
        ({"scaling": {"measure": "factor", "levels": 1, "pair_spectrum": "srss"}}, "is for the"),
    ],
)
def test_keys_that_do_not_fit_together(small_study, changes, cause):
    with pytest.raises(sw.InputError, match=cause):
        read_plan(small_study(**changes))


def test_a_search_never_runs_the_whole_pool(small_study):
    path = small_study(
        records={"suite": "p695-far-field", "select": {"count": 3}},
        scaling=SCALING,
        limits={"max_idr": "1 %"},
        optimize={"vary": {"brb.area": ["5000 mm^2", "60000 mm^2"]}, "minimize": "brb.area"},
    )
    with pytest.raises(sw.InputError, match="Select once with"):
        sw.optimize(path)
