"""Each rule of each code is met by one study and not met by another."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import spinewall
from spinewall.codes.rules import asce7_16, gb50011, rules_named
from spinewall.codes.rules.rule import Level, Responses, Shaking, Vibration
from spinewall.codes.spectrum import Spectrum
from spinewall.motions.editing import cut
from spinewall.motions.motion import Excitation
from spinewall.motions.target import DesignSpectrum
from spinewall.report.sections.defaults import defaults
from spinewall.report.sections.scaling import factors as table_of_factors
from spinewall.report.sections.verdict import verdict
from spinewall.study.plan import read_plan

ASCE = {"code": "asce7", "sds": "1 g", "sd1": "0.6 g", "tl": "8 s"}
SITES = {
    **dict.fromkeys(["asce7-10", "asce7-16", "asce7-22"], ASCE | {"level": "mce"}),
    "eurocode8": {"code": "eurocode8", "ag": "0.2 g", "ground": "B", "type": 1},
    "gb50011": {"code": "gb50011", "intensity": 8, "tg": "0.4 s", "level": "frequent"},
}
DESIGN, MCE = ASCE | {"level": "design"}, ASCE | {"level": "mce"}
EUROCODE, GB = SITES["eurocode8"], SITES["gb50011"]
JAPAN = Spectrum(code="japan", level=2, soil=2)
# Two sway modes in each direction, which move all of the mass.
BUILDING = Vibration(
    1.0,
    np.array([1.0, 0.9, 0.3, 0.25]),
    np.array([[0.85, 0, 0.15, 0], [0, 0.85, 0, 0.15]]),
    np.full(4, 0.025),
)
PASSING = Responses(11, 0, 0, np.full(11, 0.01), 0.02, ("passes",), "mean", False)


@cache
def motion():
    return cut(spinewall.load_suite("p695-far-field:NORTHR/MUL009")[0], 4.0, 6.0)


class OwnSpectrum(DesignSpectrum):
    """That of the record, so that the scaled record over the target is exactly its factor."""

    name, period_range = "the record's own", (0.0, 10.0)

    def _ordinates(self, periods, damping):
        if periods.max() < 1e-9:
            return motion().pga
        return spinewall.response_spectrum(motion(), periods, damping).pseudo_acceleration


def level(site, multiple=1.0, limited=True, name="a"):
    return Level(name, site, multiple, multiple, limited)


def only(site, multiple=1.0, limited=True):
    return {"levels": (level(Spectrum(**site), multiple, limited),)}


def limited_at(site, weak, strong):
    """Two levels with a drift limit at the strong one alone, and at the weak one alone."""
    sites = [Spectrum(**site | {"level": name}) for name in (weak, strong)]
    return [
        {"levels": (level(sites[0], limited=not at_strong), level(sites[1], limited=at_strong))}
        for at_strong in (True, False)
    ]


def shaking(code, factor=1.0, count=12, pairs=False, **changes):
    site = Spectrum(**SITES[code])
    every = (Excitation("a", (motion(),) * (1 + pairs)),) * count
    given = Shaking(
        BUILDING, every, np.full(count, factor), site, OwnSpectrum(), (0.1, 2), 0, (level(site),)
    )
    return replace(given, **changes)


def finding(code, name, facts):
    (rule,) = (rule for rule in rules_named(code).rules if rule.name == name)
    if rule.after:
        return rule.after(replace(PASSING, **facts))
    return rule.before(shaking(code, **{"count": 1} | facts))


def outcome(code, name, facts):
    return finding(code, name, facts).outcome


def damped(ratio):
    return {"building": replace(BUILDING, damping_ratios=np.full(4, ratio))}


def two(weak):
    return {"count": 2, "factors": np.array([weak, 1.5])}


LIMITS = ("Limits", {}, {"verdicts": ("passes", "fails")})
TARGET = ("Target spectrum", {}, {"site": JAPAN})
THREE = ("Number of records", {"count": 3}, {"count": 2})
# Equal components have an SRSS and a RotD100 of √2 times each.
CHAPTER_16 = [
    LIMITS,
    ("Number of records", {"count": 11}, {"count": 10}),
    # The design earthquake is two thirds of the MCE (ASCE 7-16, Eq. 11.4-3).
    ("Level", only(DESIGN, 1.5), only(DESIGN)),
    ("Level", only(MCE), only(MCE, 0.667)),
    ("Drift limit", *limited_at(ASCE, "design", "mce")),
    (
        "Drift limit",
        only({"code": "japan", "soil": 2}),
        only({"code": "japan", "soil": 2}, 1, False),
    ),
    ("Pairs", {"pairs": True}, {}),
    ("Period range", {"fitted": (0.18, 2)}, {"fitted": (0.18, 1.5)}),
    ("Period range", {"fitted": None}, {"fitted": (0.2, 2)}),
    ("Mean spectrum", {"factor": 0.9}, {"factor": 0.89}),
    ("Mean spectrum", {"factor": 0.64, "pairs": True}, {"factor": 0.63, "pairs": True}),
    ("Mean spectrum", {"factor": 1.1, "modified": 1}, {"factor": 1.09, "modified": 1}),
    ("Damping", damped(0.025), damped(0.026)),
    ("Unacceptable responses", {}, {"unacceptable": 2}),
    ("Unacceptable responses", {"matched": True}, {"unacceptable": 1, "matched": True}),
]
CASES = {
    "asce7-10": [
        *(LIMITS, TARGET, THREE),
        ("Target spectrum", only(MCE, 0.667), only(DESIGN, 0.9)),
        ("Drift limit", only(DESIGN), only(DESIGN, limited=False)),
        ("Period range", {"fitted": (0.2, 1.5)}, {"fitted": (0.2, 1.4)}),
        ("Mean spectrum", {}, {"factor": 0.99}),
        ("Mean spectrum", {"factor": 0.71, "pairs": True}, {"factor": 0.7, "pairs": True}),
    ],
    "asce7-16": [TARGET, ("Target spectrum", only(MCE), only(MCE, 0.667)), *CHAPTER_16],
    "asce7-22": [
        *CHAPTER_16,
        ("Unacceptable responses", {"drifts": np.full(11, 0.029)}, {"drifts": np.full(2, 0.031)}),
    ],
    "eurocode8": [
        *(LIMITS, TARGET, THREE),
        ("Target spectrum", only(EUROCODE), only(EUROCODE, 0.9)),
        ("Drift limit", only(EUROCODE), only(EUROCODE, limited=False)),
        ("PGA", {}, {"factor": 0.99}),
        ("Period range", {"fitted": (0.2, 2)}, {"fitted": (0.2, 1.5)}),
        ("Mean spectrum", {"factor": 0.9}, {"factor": 0.89}),
    ],
    "gb50011": [
        *(LIMITS, TARGET, THREE),
        ("Recorded motions", {"count": 3, "modified": 1}, {"count": 5, "modified": 2}),
        ("PGA", {"factor": 0.2}, {"factor": 0.1}),  # 70 gal, of a record with about 420
        ("Mean spectrum", {"factor": 0.81}, {"factor": 0.79}),
        ("Mean spectrum", {"factor": 1.19}, {"factor": 1.21}),
        ("Target spectrum", only(GB), only(GB, 0.9)),
        ("Drift limit", *limited_at(GB, "moderate", "rare")),
        ("Base shear", {}, {"factor": 0.7}),
        ("Base shear", two(0.8), two(0.55)),
    ],
}


@pytest.mark.parametrize(
    ("code", "name", "met", "broken"), [(c, *case) for c, own in CASES.items() for case in own]
)
def test_a_rule_is_met_and_not_met(code, name, met, broken):
    assert (outcome(code, name, met), outcome(code, name, broken)) == ("met", "not met")


def test_each_rule_has_such_a_test():
    for code, cases in CASES.items():
        untested = {rule.name for rule in rules_named(code).rules} - {case[0] for case in cases}
        # No study can show that it has the multi-period spectrum of ASCE 7-22.
        assert untested == ({"Target spectrum"} if code == "asce7-22" else set())
    assert outcome("asce7-22", "Target spectrum", {}) == "not checked"
    assert outcome("asce7-22", "Target spectrum", {"site": JAPAN}) == "not met"


@pytest.mark.parametrize(
    ("code", "name", "facts"),
    [
        ("asce7-16", "Unacceptable responses", {"unacceptable": 1}),
        ("asce7-16", "Unacceptable responses", {"unknown": 1}),
        ("asce7-16", "Limits", {"verdicts": ("incomplete",)}),
        ("asce7-16", "Mean spectrum", {"target": None}),
        ("asce7-16", "Damping", damped(np.nan)),
        ("asce7-16", "Period range", {"building": replace(BUILDING, mass_ratios=np.eye(2, 4) / 2)}),
        ("gb50011", "Base shear", {"target": None}),
        ("eurocode8", "Period range", {"building": replace(BUILDING, t1=6.0)}),
        ("eurocode8", "Mean spectrum", {"building": replace(BUILDING, t1=6.0)}),
    ],
)
def test_what_cannot_be_known_is_not_checked(code, name, facts):
    assert outcome(code, name, facts) == "not checked"


@pytest.mark.parametrize("code", CASES)
def test_a_collapse_fails_a_level_that_has_no_limit(code):
    assert finding(code, "Limits", {"verdicts": ()}) is None
    assert outcome(code, "Limits", {"verdicts": (), "collapsed": 1}) == "not met"


@pytest.mark.parametrize(
    ("code", "name", "facts", "words"),
    [
        ("asce7-16", "Number of records", {"count": 11}, "11 records, from only 1 recording."),
        ("asce7-16", "Level", only(DESIGN), '66.6 % of the MCE. Give the spectrum level = "mce".'),
        ("asce7-16", "Unacceptable responses", {}, "not checked. The largest drift is 1 %."),
        ("asce7-10", "Period range", {"fitted": (0.2, 1.499)}, "fitted over 0.2 to 1.499 s"),
        ("gb50011", "Mean spectrum", {"factor": 1.2004}, "120.1 %"),
        ("gb50011", "Mean spectrum", {"factor": 0.7996}, "79.9 %"),
        ("gb50011", "PGA", {"factor": 0.1, "selected": True}, "select --rules gb50011 --out"),
    ],
)
def test_a_finding_says_why(code, name, facts, words):
    """The numbers are those of the facts, rounded toward the side on which the rule is not met."""
    assert words in finding(code, name, facts).text


def test_the_range_of_asce_7_16_takes_in_nine_tenths_of_the_mass():
    assert asce7_16.period_range(BUILDING) == pytest.approx((0.2 * 0.9, 2.0))
    slender = Vibration(2.0, np.array([2, 0.3, 0.1]), np.array([[0.6, 0.2, 0.15]]), np.zeros(3))
    assert asce7_16.period_range(slender) == pytest.approx((0.1, 4.0))


def test_the_base_shear_of_one_mode_is_its_mass_times_the_spectrum():
    one = Vibration(0.8, np.array([0.8]), np.ones((1, 1)), np.array([0.05]))
    target = Spectrum(**SITES["gb50011"]).at()
    own = spinewall.response_spectrum(motion(), [0.8]).pseudo_acceleration
    given = shaking("gb50011", 0.5, 1, building=one, target=target)
    expected = 0.5 * own / target.acceleration(0.8)
    assert gb50011.base_shear_ratios(given) == pytest.approx(expected, rel=2e-3)


def test_rules_set_the_scaling_and_reach_the_terminal_the_page_and_python(small_study, cli):
    site = ASCE | {"sds": "0.1 g", "sd1": "0.03 g", "level": "mce"}
    study = small_study(rules="asce7-16", scaling={"spectrum": site}, limits={"max_idr": "3 %"})
    assert "Number of records: at least 11." in cli("run", study, "--dry-run").err
    ran = cli("run", study, "--jobs", 1)
    results = spinewall.open_results(study.with_suffix(".h5"))
    rules = results.rules().set_index("rule")
    assert set(rules.index[rules["outcome"] == "not met"]) == {"Number of records", "Damping"}
    assert set(rules.index[rules["outcome"] == "not checked"]) == {"Pairs"}
    assert all(finding in " ".join(ran.out.split()) for finding in rules["finding"])
    *not_met, shortened = results.caveats
    assert [caveat.startswith("A rule of ASCE 7-16") for caveat in not_met] == [True] * 2
    assert shortened.startswith("3 of 3 records are cut to 3 s.")

    # The scaled records' spectra, measured again from the mode that completes 90 % of the mass.
    modes, factors = results.modes(), results.query()["scale_factor"]
    assert modes.mass_ratios[:2].sum() < 0.9 < modes.mass_ratios[:3].sum()
    periods = np.geomspace(modes.periods[2], 2 * modes.periods[0], 50)
    motions = [each.components[0] for each in spinewall.load_study(study).records.load(study)]
    spectra = [spinewall.response_spectrum(each, periods).pseudo_acceleration for each in motions]
    shares = factors.to_numpy() @ spectra / 3 / Spectrum(**site).at().acceleration(periods)
    assert shares.min() == pytest.approx(0.9)
    share, minimum = spinewall.plot_suite(results).axes[-1].lines
    assert share.get_ydata().min() == pytest.approx(90, abs=3)  # at other periods
    assert minimum.get_ydata() == [90, 90]

    banner, *_, table = verdict(results)
    assert results.summary()["verdict"].tolist() == ["passes"]
    assert banner.headline == "Within the limits, but not by the rules of ASCE 7-16"
    assert [row[-1] for row in table.rows] == rules["outcome"].tolist()
    used = {key: value for each in defaults(results, [0]) for key, value in each.rows}
    assert (used["scaling.at_least"], used["analysis.collapse_drift"]) == ("90 %", "10 %")
    assert used["brb.material"] == "bilinear"
    assert "analysis.free_vibration" not in used


def test_without_rules_the_verdict_says_that_it_is_no_code_check(main_job, cli):
    assert "no code check" in cli("query", main_job.path, "--summary").out
    assert "no code check" in next(verdict(main_job)).text
    assert main_job.rules().empty


def test_a_collapse_at_a_level_without_a_limit_is_no_plain_pass(small_study, cli, tmp_path):
    """The suite doubles the record, and any real shaking passes a collapse drift of 0.1 %."""
    entry = 'suite = "p695-far-field"\nonly = "NORTHR/MUL009"\nscale_factor = 2'
    (tmp_path / "doubled.toml").write_text(f"[[records]]\n{entry}")
    study = small_study(
        records={"suite": "doubled", "duration": "2 s"},
        scaling={"measure": "factor", "levels": {"low": 0.01, "high": 1}},
        limits={"max_idr": {"low": "1 %"}},
        analysis={"free_vibration": "0 s", "collapse_drift": "0.1 %"},
    )
    results = spinewall.run_study(study, jobs=1)
    assert results.summary()["verdict"].tolist() == ["passes", ""]
    assert next(verdict(results)).headline.endswith('but with a collapse at level "high"')
    assert '1 analysis ended in collapse at the level "high"' in results.caveats[0]
    assert "factors from 2 to 2" in cli("query", results.path).err
    assert next(table_of_factors(results, 0)).rows[0][1:] == ("0.02", "2")


def test_a_dry_run_warns_of_a_missing_drift_limit_a_weak_level_and_large_factors(small_study, cli):
    scaling = {"measure": "factor", "levels": {"mce": 0.667}, "spectrum": MCE}
    study = small_study(rules="asce7-16", scaling=scaling, limits={"base_shear": "1 MN"})
    said = cli("run", study, "--dry-run", "--jobs", 1).err
    assert 'The level "mce" has no limit on the drift' in said
    assert "is only 66.7 % of the MCE" in said
    assert "scaled by more than 4" not in said
    study = small_study(rules="asce7-16", scaling=scaling | {"levels": {"mce": 4.5}})
    assert "scaled by more than 4, up to 4.5" in cli("run", study, "--dry-run", "--jobs", 1).err


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"rules": "asce7"}, "rules: must be"),
        ({"records": {"suite": "p695-far-field", "rules": "asce7-16"}}, "Move it to the top"),
        (
            {
                "rules": "gb50011",
                "records": {"suite": "p695-far-field", "select": {"count": 7}},
                "scaling": {"spectrum": GB},
            },
            "record select --rules gb50011 --out",
        ),
    ],
)
def test_a_mistake_about_rules_has_one_message(small_study, keys, words):
    with pytest.raises(spinewall.InputError, match=words) as error:
        read_plan(small_study(**{"scaling": {"spectrum": MCE}} | keys))
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("target", "advice"),
    [
        ("gb50011,intensity=8,tg=0.4s,level=rare", 'scale it by measure = "pga"'),
        ("asce7,sds=1g,sd1=0.6g,tl=8s,level=mce", 'give it level = "mce"'),
    ],
)
def test_select_advises_a_scaling_that_suits_the_code(cli, tmp_path, target, advice):
    options = ("--target", target, "--count", 1, "--period", 1, "--out", tmp_path / "chosen")
    assert advice in cli("record", "select", "p695-far-field:KOBE/NIS", *options).err


def test_an_ida_takes_no_rules(small_study, cli):
    refused = cli("run", small_study(rules="gb50011", scaling=None, ida={"measure": "pga"}))
    assert (refused.status, "an IDA has none" in refused.err) == (2, True)
