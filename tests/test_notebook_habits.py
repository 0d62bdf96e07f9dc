"""What people try in a notebook: running again, passing on what they have, and drawing on top."""

import shutil

import numpy as np
import pytest
from matplotlib.figure import Figure

import spinewall as sw
from spinewall.store.caveats import collected

STIFFNESS, HEIGHT = 1.8e8, 4.0
FRAME = {"story_stiffness": STIFFNESS, "story_strength": 1e9}  # it stays elastic


@pytest.fixture(scope="module")
def frame():
    keys = {"stories": 2, "story_height": HEIGHT, "floor_mass": 3e5, "damping": {"ratio": 0}}
    return sw.Frame(**keys, frame=FRAME)


@pytest.fixture(scope="module")
def study(frame):
    return sw.Study(
        model=frame,
        records=[sw.GroundMotion("pulse", 0.01, np.sin(np.arange(50) / 8))],
        scaling={"measure": "pga", "levels": {"low": "0.1 g", "high": "0.3 g"}},
        limits={"max_idr": "1 %"},
        analysis={"histories": True, "free_vibration": 0},
    )


@pytest.fixture(scope="module")
def results(study):
    return sw.run_study(study, jobs=1)


@pytest.fixture(scope="module")
def curve(frame):
    return sw.pushover(frame, to=["1 %", "-1/200"], steps=4)


@pytest.mark.parametrize(
    "changes",
    [
        {"sweep": {"floor_mass": [4e5]}},
        # The same cases by other names, and the same cases with another verdict.
        pytest.param({"scaling.levels": {"low": "0.3 g", "high": "0.1 g"}}, marks=pytest.mark.long),
        pytest.param({"limits.max_idr": "2 %"}, marks=pytest.mark.long),
    ],
)
def test_earlier_results_never_show_a_changed_study(study, results, tmp_path, changes):
    earlier = sw.open_results(shutil.copy(results.path, tmp_path))
    later = sw.run_study(study.changed(changes), out=earlier.path, jobs=1)
    assert len(later.query()) == 2
    for call in (
        earlier.summary,
        lambda: sw.plot_profiles(earlier),
        lambda: sw.write_report(earlier),
    ):
        with pytest.raises(sw.InputError, match="Open it again"):
            call()


def test_earlier_results_follow_a_run_that_only_adds(study, results, tmp_path):
    earlier = sw.open_results(shutil.copy(results.path, tmp_path))
    sw.run_study(study.changed({"scaling.levels.more": "0.2 g"}), out=earlier.path, jobs=1)
    assert earlier.query()["level"].tolist() == ["low", "high", "more"]


def test_the_loop_of_an_elastic_story_has_the_story_stiffness(results):
    """Without damping, V = k·h·IDR. The axes are in % and kN."""
    (axes,) = sw.plot_hysteresis(results, 0, link="story 1").axes
    drift, shear = axes.lines[0].get_data()
    assert 1000 * shear == pytest.approx(STIFFNESS * HEIGHT * drift / 100, rel=1e-4, abs=1)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("IDR (%)", "Story shear (kN)")


def test_a_row_of_a_query_stands_for_its_case(results):
    rows, wanted = results.query(), results.history(1)
    numbers = rows[["case", "max_idr"]]
    for row in (rows.iloc[1], rows[1:], numbers.iloc[1], list(rows.itertuples())[1]):
        assert results.history(row).equals(wanted)
    for wrong in (rows, rows["max_idr"], "high", 0.5):
        with pytest.raises(sw.InputError, match="case: "):
            results.history(wrong)


def test_a_building_is_drawn_before_it_is_run(frame, results):
    """Its results hold the same building, so they give the same lines."""
    for plot in (sw.plot_building, sw.plot_modes):
        before, after = (plot(each).axes[0].lines[-1].get_xydata() for each in (frame, results))
        assert before == pytest.approx(after)


def test_a_pushover_reads_drifts_as_text_and_shows_itself_in_short(curve):
    assert (curve.roof_drift.max(), curve.roof_drift[-1]) == pytest.approx((0.01, -0.005))
    assert len(repr(curve)) < 200


def test_plots_in_the_same_axes_differ_in_colour_and_name(results, curve):
    left, right = Figure().subplots(1, 2)
    for more in ({"levels": "low"}, {"levels": "low"}, {"levels": "high", "label": "mine"}):
        sw.plot_profiles(results, quantities="idr", ax=left, **more)
    sw.plot_pushover([curve, curve], ax=right)
    sw.plot_pushover(curve, ax=right)
    for axes, names in (
        (left, ["Mean: frame, low", "Mean: frame, low (2)", "Mean: mine"]),
        (right, ["Pushover 1", "Pushover 2", "Pushover"]),
    ):
        colours = {line.get_label(): line.get_color() for line in axes.lines}
        assert len({colours[name] for name in names}) == 3
        assert set(names) <= {text.get_text() for text in axes.get_legend().get_texts()}


def test_a_table_of_a_study_is_merged_unless_it_is_removed(study):
    short = study.changed({"records": {"duration": "2 s"}})
    assert set(short.to_dict()["records"]) == {"suite", "duration"}
    other = short.changed({"records": None, "records.suite": "p695-far-field"})
    assert other.to_dict()["records"] == {"suite": "p695-far-field"}


def test_a_building_of_a_study_is_added_and_removed_by_name(study, frame):
    both = study.changed({"model.taller": frame.changed({"stories": 3})})
    assert list(both.changed({"model.frame": None}).to_dict()["model"]) == ["taller"]


def test_a_mistake_is_answered_with_its_cure(frame, study):
    for mistake, cure in (
        (lambda: sw.pushover(frame, to="2 m"), '"2 %"'),
        (lambda: sw.pushover(frame, steps="many"), "whole number"),
        (lambda: sw.pushover(frame, pattern=["1 kN", "2 kN"]), "numbers in N"),
        (lambda: sw.plot_pushover(frame), r"pushover\(building\)"),
        (lambda: sw.plot_profiles(study), "results of run_study"),
        (lambda: sw.plot_building(frame, case=0), "run_study"),
        (lambda: study.changed({"model.brc.spacing": 4}), "building.changed"),
        (lambda: study.changed({"model.story_height": "3 m"}), "building.changed"),
        (lambda: setattr(study, "limits", {}), r'study.changed\({"limits"'),
    ):
        with pytest.raises(sw.InputError, match=cure):
            mistake()


def test_an_assumed_backbone_is_shown_once_and_stays_a_caveat(frame, caplog, monkeypatch):
    monkeypatch.setattr("spinewall.errors._REPEATS.messages", {})
    changes = {"frame.hysteresis": "imk-bilinear", "frame.story_strength": 2e6}
    for mass in (2e5, 3e5):
        frame.changed(changes | {"floor_mass": mass})
    with collected() as caveats:
        frame.changed(changes)
    assert caplog.text.count("backbone assumes") == 1
    assert "backbone assumes" in caveats[0]
