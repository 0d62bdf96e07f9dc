"""The search against closed forms, the cost, the margin, and whole runs on a small building."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spinewall as sw
from spinewall.methods.optimization.cost import Cost
from spinewall.methods.optimization.judging import upper_bound
from spinewall.methods.optimization.problem import Problem
from spinewall.methods.optimization.search import Point, Search
from spinewall.methods.optimization.variables import Bounded, Listed
from spinewall.study.plan import read_plan

RECORDS = {"suite": "p695-far-field", "only": ["NORTHR/MUL", "KOBE/SHI000"], "duration": "4 s"}


class Formula:
    """A problem whose keys each run from 1 to 100, in equal ratios."""

    def __init__(self, size, cost, utilization):
        self.size, self._cost, self._utilization = size, cost, utilization

    def point(self, place):
        return Point(place, tuple(place), self._cost(100**place))

    def utilizations(self, points, best):
        return [self._utilization(100**each.place) for each in points]


@pytest.mark.parametrize("seed", [0, 1])
def test_a_pocket_below_the_first_crossing_is_found(seed):
    """It passes above 40, and also within the dip around 5, which starts at 4.5."""

    def utilization(x):
        return min((40 / x[0]) ** 0.1, 0.9 + abs(x[0] - 5) / 5)

    assert Search(Formula(1, sum, utilization), seed).run().cost == pytest.approx(4.5, rel=0.01)


@pytest.mark.parametrize(("size", "most"), [(2, 200), (6, 1500)])
def test_the_least_sum_with_a_given_product_has_equal_terms(size, most):
    search = Search(Formula(size, sum, lambda x: math.sqrt(10 / math.prod(x) ** (1 / size))))
    assert search.run().cost == pytest.approx(10 * size, rel=0.03)
    assert len(search.analysed) < most


@pytest.mark.parametrize("size", [1, 2, 6])
def test_where_all_points_miss_alike_the_search_ends_soon(size):
    search = Search(Formula(size, sum, lambda x: 1.25))
    assert search.run() is None
    assert len(search.analysed) <= 50 * size


def test_the_bound_covers_the_true_mean_as_often_as_it_says():
    samples = np.random.default_rng(1).normal(1, 0.3, (1500, 7))
    covered = np.mean([upper_bound(sample, 0.9) >= 1 for sample in samples])
    assert covered == pytest.approx(0.9, abs=0.02)
    assert upper_bound(samples[0], 0.5) == pytest.approx(samples[0].mean())


@pytest.fixture(scope="module")
def wall(root):
    return sw.load_building(root / "models" / "hwbb-12-tendons.toml").changed(
        {"stories": 3, "tendons.length": None, "tendons.area": 1e-3}
    )


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("brb.area", 0.0405225),
        ("2 * (brb.area * brb.length + tendons.area * tendon_length)", 2 * (0.16209 + 0.012)),
        ("-wall.length^2 / 2 + 1e2", 100 - 8.6**2 / 2),
        ("sum(story_height * floor_mass) + story_height[2]", 12 * 580e3 + 4),
        ("max(wall.length, brb.length)", 8.6),
    ],
)
def test_costs(wall, text, cost):
    assert Cost(text, [])(wall, {}) == pytest.approx(cost)


@pytest.mark.parametrize(
    "text",
    [
        *("", "brb.aera", "brb", "brb.material", "brb.area +", "a = 1", "1; 2", "9^9^9^9", "1/0"),
        *(
            "print(1)",
            "model()",
            "brb.__class__",
            "[1, 2]",
            "'a'",
            "story_height[0]",
            "-" * 1500 + "1",
        ),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_not_arithmetic_on_keys_is_refused(wall, text):
    with pytest.raises(sw.InputError):
        Cost(text, [])(wall, {})


@given(st.lists(st.sampled_from([*"+-*/^()[].,1 ", "brb", "area", "sum", "stories", "1e308"])))
def test_any_cost_is_a_number_or_an_input_error(wall, parts):
    try:
        cost = Cost("".join(parts), [])(wall, {})
    except sw.InputError:
        return
    assert math.isfinite(cost)


@pytest.fixture(scope="module")
def study(wall):
    return sw.Study(
        model=wall,
        records=RECORDS,
        scaling={"measure": "pga", "levels": {"low": "0.1 g", "high": "0.3 g"}},
        limits={"max_idr": {"low": "0.2 %", "high": "0.8 %"}},
        analysis={"free_vibration": "5 s", "max_step": "0.02 s"},
        optimize={"vary": {"brb.area": [0.002, 0.05]}},
    )


@pytest.fixture(scope="module")
def found(study):
    return sw.optimize(study, jobs=1)


def test_the_bound_of_the_check_in_opensees_just_meets_the_limit(found):
    """Student's t for 90 % and two degrees of freedom is 1.886."""
    rows, (row,) = found.results.query(), found.rows().to_dict("records")
    assert set(rows["engine"]) == {"opensees"}
    drifts = rows.groupby("level")["max_idr"]
    bounds = drifts.mean() + 1.886 * drifts.std() / math.sqrt(3)
    utilization = max(bounds["low"] / 0.002, bounds["high"] / 0.008)
    assert row["utilization"] == pytest.approx(utilization, rel=1e-3)
    assert 0.98 < utilization <= 1.0001
    assert (row["verdict"], row["brb.area"]) == ("passes", found.building.brb.area)


@pytest.mark.long
def test_a_stopped_search_goes_on_to_the_same_result(cli, study, found, tmp_path):
    def stop(done, total, share):
        if done > found.analyses / 2:
            raise KeyboardInterrupt

    path, model = study.save(tmp_path / "s.toml"), tmp_path / "s-optimized.toml"
    with pytest.raises(KeyboardInterrupt):
        sw.optimize(path, model, jobs=1, progress=stop)
    with (tmp_path / "s-optimized.spinewall-search").open("a") as file:
        file.write('\n["cut sh')
    done = cli("optimize", path, "--no-verify", "--jobs", 1, "--format", "json")
    (row,) = done.rows
    assert (row["brb.area"], row["verdict"]) == (found.building.brb.area, "not verified")
    assert 0 < int(done.err.split(" buildings in ")[1].split()[0]) < 0.7 * found.analyses
    assert sw.load_building(model) == found.building
    assert sw.count_cases(tmp_path / "s-optimized-check.toml").cases == 6
    assert not list(tmp_path.glob("*search"))


def test_where_nothing_passes_it_names_the_limit_and_the_nearest_miss(study, tmp_path):
    vary = {"brb.area": {"choices": [0.002, 0.004]}, "tendons.anchor_floor": [2, 3]}
    hard = study.changed(
        {"limits.max_brb_force": "100 kN", "optimize": {"vary": vary, "minimize": "brb.area"}}
    )
    words = r'"0.002 m\^2".* max_brb_force at 4\.\d+ times its limit at the level "high"'
    with pytest.raises(sw.InputError, match=words):
        sw.optimize(hard, tmp_path / "m.toml", jobs=1)
    assert not list(tmp_path.iterdir())


def test_no_record_may_collapse_it_and_a_margin_asks_for_more(study):
    """The limit is met by all, and the smallest area is unstable under gravity."""
    areas = [1e-5, *np.geomspace(1e-4, 2.56e-2, 9).round(6)]
    loose = study.changed(
        {
            "model": study.model["hwbb"].changed({"tendons": None}),
            "limits": {"max_idr": None, "max_floor_acceleration": "5 g"},
            "optimize.vary": {"brb.area": areas},
        }
    )
    plain = sw.optimize(loose, verify=False, jobs=1)
    safer = sw.optimize(loose.changed({"optimize.collapse_margin": 4}), verify=False, jobs=1)
    assert plain.trials["collapsed"].any()
    assert areas[1] < plain.building.brb.area < safer.building.brb.area


@pytest.mark.long
def test_artificial_motions_are_checked_by_fresh_ones(study):
    spectrum = {"code": "gb50011", "intensity": 8, "tg": "0.4 s", "level": "rare"}
    made = {"artificial": {"duration": 12, "seeds": range(7)}, "match": {"spectrum": spectrum}}
    keys = study.to_dict() | {"records": made}
    (row,) = sw.optimize(keys, verify=False).rows().to_dict("records")
    assert 0.5 < row["fresh_utilization"] <= 1
    assert row["fresh_utilization"] != row["utilization"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"optimize": None}, "optimize.vary: is missing"),
        ({"limits": None}, r"needs \[scaling\] and \[limits\]"),
        ({"sweep": {"stories": [2, 3]}}, "has 2 buildings"),
        ({"optimize.vary": {"brb.aera": [1, 2]}}, 'Did you mean "area"'),
        ({"optimize.vary": {"brb.area": [0.02, 0.01]}}, "lower bound first"),
        ({"optimize.vary": {"brb.area": ["1 m", "2 m"]}}, "not a unit of area"),
        ({"optimize.vary": {"brb.area": 0.02}}, "give two bounds"),
        ({"optimize.vary": {"brb.area": [1, 2], "wall.length": [1, 2]}}, "minimize: is missing"),
        ({"optimize.minimize": "open('x')"}, "optimize.minimize: .* is not allowed"),
        ({"optimize.confidence": 90}, "optimize.confidence"),
    ],
)
def test_a_bad_problem_is_refused_before_any_analysis(study, changes, words):
    with pytest.raises(sw.InputError, match=words):
        sw.optimize(study.changed(changes), progress=pytest.fail)


def test_the_retrofits_share_their_frame_their_damping_and_their_limits(root):
    compared = sw.load_study(root / "runs" / "retrofit.toml")
    frame = sw.load_building(root / "models" / "retrofit-frame.toml")
    for name in ("frame", "wall", "spine"):
        plan = read_plan(root / "runs" / f"retrofit-{name}.toml")
        keys = Problem(plan, plan.study.optimize).base.table
        for key in ("stories", "story_height", "floor_mass", "frame", "damping"):
            assert keys[key] == frame.to_dict()[key]
        assert (plan.study.limits, plan.study.records) == (compared.limits, compared.records)
        assert set(plan.study.scaling.levels) < set(compared.scaling.levels)


def test_a_section_costs_its_area(root):
    """AISC gives 30.3 in² for a W24x103."""
    frame = sw.load_building(root / "models" / "frame-4-steel.toml")
    frame = frame.changed({"frame.planes[1].columns": "W24x103"})
    assert Cost("frame.planes[1].columns", [])(frame, {}) == pytest.approx(
        30.3 * 0.0254**2, rel=0.01
    )


def test_a_script_is_sized_by_one_of_its_parameters(root, tmp_path):
    study = sw.Study(
        model=root / "models" / "frame-3.toml",
        records=RECORDS | {"only": "NORTHR/MUL009", "duration": "2 s"},
        scaling={"measure": "pga", "levels": "0.05 g"},
        limits={"max_idr": "2 %"},
        analysis={"free_vibration": "5 s"},
        optimize={"vary": {"parameters.yield_stress": ["355 MPa", "235 MPa", "275 MPa"]}},
    )
    found = sw.optimize(study, tmp_path / "sized.toml", engine="opensees", jobs=1)
    assert found.values == {"parameters.yield_stress": "235 MPa"}
    assert found.rows()["verdict"][0] == "passes"
    assert "do not size this building" in " ".join(found.caveats)
    assert "bound may have set it" not in " ".join(found.caveats)  # choices have no bounds


@pytest.mark.parametrize(
    ("share", "side"),
    [(0, "lower"), (0.005, "lower"), (0.02, None), (0.995, "upper"), (1, "upper")],
)
@pytest.mark.parametrize("low", [0, 500])
def test_a_size_is_near_a_bound_within_a_hundredth_of_the_range(share, side, low):
    """The rule of docs/optimize.md."""
    area = Bounded("brb.area", low, 20000, "mm^2", (f"{low} mm^2", "0.02 m^2"))
    assert (area.bound_near(area.at(share)) or [None])[0] == side
    floors = Listed("spine.joints", (3, 4, 5), counted=True)
    assert [floors.bound_near(n) for n in (3, 4, 5)] == [("lower", 3), None, ("upper", 5)]


def test_a_sized_spine_has_its_sections_and_a_warning_of_its_bound(cli, root, tmp_path):
    """Chen et al. (2018), Eqs. 1 and 2: EI = K_s H³/3, with the four stories in series as K_f."""
    brc = {"yield_moment": "6000 kN*m", "yield_rotation": 0.001, "spacing": "4 m"}
    path = sw.Study(
        model=sw.load_building(root / "models" / "retrofit-spine.toml").changed(
            {"brc.stiffness_ratio": None} | {f"brc.{key}": value for key, value in brc.items()}
        ),
        records={"suite": "p695-far-field", "only": "KOBE/SHI000", "duration": "1 s"},
        scaling={"measure": "pga", "levels": "0.01 g"},
        limits={"max_idr": "2 %"},
        analysis={"free_vibration": "0 s"},
        optimize={"vary": {"spine.stiffness_ratio": [0.3, 2.0]}},
    ).save(tmp_path / "s.toml")
    done = cli("optimize", path, "--no-verify", "--jobs", 1, "--engine", "opensees")
    frame = 1e3 / (1 / 130 + 1 / 200 + 1 / 180 + 1 / 150)  # kN/m
    assert done.out.split()[-2:] == [f"{0.3 * frame * 16**3 / 3:,.0f}", f"{6000 / 4:,.0f}"]
    assert "spine.stiffness_ratio = 0.3 is on its lower bound" in done.err
