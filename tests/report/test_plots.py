"""The lines of each plot against the file's datasets, as plain h5py reads them."""

import itertools

import h5py
import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import spinewall
from spinewall.report.plots import style

G = 9.80665


def line(axes, label):
    return next(each for each in axes.lines if each.get_label() == label).get_xydata().T


def at_level(results, level, *names):
    with h5py.File(results.path) as file:
        rows = file["cases/level"].asstr()[:] == level
        return [file[name][:][rows] for name in names]


def test_profiles(main_job):
    names = ("idr", "floor_acceleration", "shear", "moment")
    drift, acceleration, shear, moment = at_level(
        main_job, "rare", *(f"stories/{n}" for n in names)
    )
    panels = spinewall.plot_profiles(main_job.path, levels="rare").axes
    units = [axes.get_xlabel().split()[-1] for axes in panels]
    assert units == ["(%)", "(g)", "(kN)", "(kN·m)"]
    x, floors = line(panels[0], "Mean")
    assert (x[::2], floors[:4].tolist()) == (pytest.approx(100 * drift.mean(0)), [0, 1, 1, 2])
    assert line(panels[0], "16th and 84th percentiles")[0][::2] == pytest.approx(
        100 * np.percentile(drift, 16, axis=0)
    )
    assert line(panels[0], "Limit")[0] == pytest.approx(400 / 550)
    assert line(panels[0], "Mean of peaks")[0] == pytest.approx(100 * drift.max(1).mean())
    assert len(panels[0].collections[0].get_segments()) == 44
    assert line(panels[1], "Mean")[0] == pytest.approx([2.2 / G, *acceleration.mean(0) / G])
    assert line(panels[2], "Mean")[0][::2] == pytest.approx(shear.mean(0) / 1000)
    assert line(panels[3], "Mean")[0] == pytest.approx([*moment.mean(0) / 1000, 0])


def test_drift_against_pga(main_job):
    (axes,) = spinewall.plot_intensity(main_job).axes
    means = [
        at_level(main_job, n, "cases/max_idr")[0].mean() for n in ("frequent", "moderate", "rare")
    ]
    assert line(axes, "Mean") == pytest.approx(np.array([[0.35, 1, 2.2], means]) * [[1 / G], [100]])
    assert line(axes, "Limit")[1] == pytest.approx(np.array([100, 200, 400]) / 550)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("PGA (g)", "Peak IDR (%)")


def test_spectra_are_those_of_the_scaled_records(main_job):
    """Read off at T1, the curve gives the mean Sa(T1) that the cases store."""
    (axes,) = spinewall.plot_suite(main_job, levels="rare").axes
    found = np.interp(main_job.modes().fundamental_period, *line(axes, "Mean"))
    assert found == pytest.approx(at_level(main_job, "rare", "cases/sa_t1")[0].mean() / G, rel=0.01)


def test_target_is_drawn(small_study):
    target = {"code": "japan", "level": 2, "soil": 2}
    path = small_study(scaling={"measure": "spectrum", "spectrum": target, "levels": {"half": 0.5}})
    (axes,) = spinewall.plot_suite(spinewall.run_study(path, jobs=1)).axes
    periods, drawn = line(axes, "Target")
    known = np.isfinite(drawn)
    wanted = spinewall.design_spectrum(**target).acceleration(periods[known], 0.05)
    assert known.sum() > 20
    assert drawn[known] == pytest.approx(wanted / 2 / G)


def test_loops_reach_the_stored_peaks(study):
    links = study("names").query("case == 0", links=True).set_index("link")
    panels = spinewall.plot_hysteresis(study("names").path, 0).axes
    assert [axes.get_title("left") for axes in panels] == list(links.index)
    for axes, (_, link) in zip(panels, links.iterrows(), strict=True):
        peaks = np.abs(axes.lines[0].get_xydata()).max(axis=0)
        assert peaks == pytest.approx([link["deformation"] * 1000, link["force"] / 1000], rel=1e-6)
        assert (axes.get_xlabel(), axes.get_ylabel()) == ("Deformation (mm)", "Force (kN)")
    _, drift = spinewall.plot_history(study("names").path, 0).axes
    peak = study("names").query("case == 0")["max_idr"].item()
    assert np.abs(drift.lines[0].get_ydata()).max() == pytest.approx(100 * peak, rel=1e-6)


@pytest.mark.long
def test_sweep_curves_and_heat_map(study):
    """The study lists its areas out of order."""
    names = ("cases/brb.area", "cases/wall.length", "cases/max_idr")
    area, length, drift = at_level(study("sweep"), "high", *names)
    means = [
        [100 * drift[np.isclose(area, a) & (length == each)].mean() for a in (0.01, 0.02, 0.04)]
        for each in (6, 9)
    ]
    (axes,) = spinewall.plot_sweep(study("sweep").path, "brb.area", level="high").axes
    lines = [each for each in axes.lines if each.get_linestyle() != "None"]
    curves = np.array([each.get_data() for each in lines if len(each.get_xdata())])
    assert curves[:, 1] == pytest.approx(np.array(means))
    assert curves[0, 0] == pytest.approx([10_000, 20_000, 40_000])
    labels = axes.get_legend_handles_labels()[1]
    assert labels[:2] == ["wall.length = 6 m", "wall.length = 9 m"]
    assert set(labels[2:]) == {"Some analyses collapsed or are missing"}  # they were still falling
    axes, _ = spinewall.plot_heat_map(study("sweep"), "brb.area", "wall.length", level="high").axes
    assert axes.images[0].get_array().filled() == pytest.approx(np.array(means))
    assert [text.get_text() for text in axes.get_xticklabels()] == ["10,000", "20,000", "40,000"]
    assert [text.get_text() for text in axes.get_yticklabels()] == ["6", "9"]


@pytest.mark.long
def test_plan_has_the_walls_where_the_model_file_puts_them(study):
    _, plan = spinewall.plot_building(study("spatial").path).axes
    walls = [each.get_xydata().mean(axis=0) for each in plan.lines if each.get_label() == "Wall"]
    assert np.array(walls) == pytest.approx(np.array([(-21, 0), (15, 0), (0, -9), (0, 12)]))


def test_modes_of_a_model_and_of_its_results_are_drawn_alike(main_job, root):
    stored = spinewall.plot_modes(main_job.modes()).axes
    fresh = spinewall.plot_modes(spinewall.natural_modes(root / "models/hwbb-12.toml")).axes
    for number, (one, other) in enumerate(zip(fresh, stored, strict=False)):
        shape, heights = line(one, "Sway")
        assert line(other, "Sway")[0] == pytest.approx(shape, abs=1e-9)
        assert (heights[-1], np.count_nonzero(np.diff(np.sign(shape[1:])))) == (48, number)


@pytest.mark.parametrize(
    ("plot", "arguments", "message"),
    [
        ("profiles", {"levels": "hihg"}, "high"),
        ("profiles", {"quantities": "shaer"}, "shear"),
        ("profiles", {"building": 6}, "Choose from 0 to 5"),
        ("intensity", {"against": "record"}, "not a response"),
        ("sweep", {"x": "brb.aera"}, "brb.area"),
        ("heat_map", {"x": "brb.area", "y": "brb.area"}, "Choose other parameters"),
        ("hysteresis", {"case": 0}, "histories = true"),
    ],
)
def test_bad_arguments_are_refused(study, plot, arguments, message):
    with pytest.raises(spinewall.InputError, match=message):
        getattr(spinewall, f"plot_{plot}")(study("sweep"), **arguments)


def test_lines_differ_without_colour():
    dashes = [style.series(number)["linestyle"] for number in range(8)]
    assert len(set(dashes)) == 8
    looks = (style.MEAN, style.FRACTILE, style.LIMIT, style.TARGET, style.MARK)
    assert all(a["linestyle"] != b["linestyle"] for a, b in itertools.combinations(looks, 2))
    greys = matplotlib.colormaps[style.COLOUR_MAP](np.linspace(0, 1, 20))[:, :3] @ [0.3, 0.59, 0.11]
    assert (np.diff(greys) > 0).all()


def test_a_plot_of_one_panel_draws_in_the_users_axes(main_job):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert spinewall.plot_profiles(main_job, levels="rare", quantities="idr", ax=left) is figure
    (drift,) = at_level(main_job, "rare", "stories/idr")
    assert line(left, "Mean: hwbb-12, rare")[0][::2] == pytest.approx(100 * drift.mean(0))
    assert left.get_legend()
    assert not figure.legends
    assert not right.lines
    with pytest.raises(spinewall.InputError, match="has 12 panels"):
        spinewall.plot_profiles(main_job, ax=right)


def test_the_history_of_a_chosen_story_and_quantity(small_study):
    study = small_study(analysis={"histories": True, "free_vibration": "0 s"})
    results = spinewall.run_study(study, jobs=1)
    with h5py.File(results.path) as file:
        stored = file["histories"][file["cases/key"].asstr()[0]]
        shear, force = stored["shear"][:, 2], stored["link_force"][:, 1]
    above, below = Figure().subplots(2)
    spinewall.plot_history(results, 0, story=3, quantity="shear", ax=above)
    assert above.lines[0].get_ydata() == pytest.approx(shear / 1000, rel=1e-6)
    assert above.get_ylabel() == "Shear, story 3 (kN)"
    spinewall.plot_hysteresis(results, 0, link="brb right", ax=below)
    assert below.lines[0].get_ydata() == pytest.approx(force / 1000, rel=1e-6)
    for wrong, cure in (({"story": 13}, "Choose 1 to 12"), ({"quantity": "sheer"}, '"shear"')):
        with pytest.raises(spinewall.InputError, match=cure):
            spinewall.plot_history(results, 0, **wrong)
