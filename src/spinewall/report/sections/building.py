"""One building: what it is, how it was shaken, and how it responded."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from spinewall.errors import InputError
from spinewall.report import reading
from spinewall.report.blocks import Block, Text, grid, picture
from spinewall.report.display import shown_unit, with_unit
from spinewall.report.fractiles import collapses, fractile
from spinewall.report.labels import counted, in_sentence, words
from spinewall.report.plots.building import plot_building, rebuilt
from spinewall.report.plots.history import plot_history, plot_hysteresis
from spinewall.report.plots.intensity import plot_intensity
from spinewall.report.plots.modes import plot_modes
from spinewall.report.plots.profiles import MAIN, plot_profiles, story_quantity
from spinewall.report.plots.suite import MOST_LINES
from spinewall.report.plots.suite_spectra import plot_suite
from spinewall.report.sections import failure, sizes
from spinewall.store.results import Results

_MODES = 6
_PAIRS = {
    "geomean": "the geometric mean of its components",
    "srss": "the SRSS of its components",
    "rotd50": "its median over all directions, RotD50",
    "rotd100": "its maximum direction, RotD100",
}


def description(results: Results, building: int) -> Iterator[Block]:
    modes = results.modes(building)
    yield picture(
        plot_building(results, building),
        f"The model: {counted(len(modes.heights), 'story', 'stories')}, "
        f"{with_unit(modes.heights.sum(), 'height', 'm')} high, "
        f"{with_unit(modes.floor_masses.sum(), 'mass', 'kg')}. "
        "The sizes of members are not to scale.",
    )
    if model := rebuilt(results, building)[0]:
        kinds = [k.plural for k in dict.fromkeys(link.group for link in model.links)]
        only = f"Only the {' and '.join(kinds)} can yield. Every other" if kinds else "Every"
        yield Text(f"{only} member stays elastic, however large its forces.")
    yield from sizes.spines(results, [building])
    yield Text("Periods and mode shapes", "heading")
    periods = modes.periods[:_MODES]
    rows = pd.DataFrame({"mode": np.arange(1, len(periods) + 1), "period": periods})
    rows["mass_ratio"] = modes.mass_ratios[:_MODES].round(6)
    rows["damping_ratio"] = modes.damping_ratios[:_MODES]
    rows.attrs["units"] = {"period": "s", "mass_ratio": "%", "damping_ratio": "%"}
    yield grid(
        rows.dropna(axis=1, how="all"),
        f"Modes under gravity, with T1 = {modes.fundamental_period:.4g} s. The mass is the "
        "effective modal mass in the main direction. The damping is each mode's actual ratio.",
    )
    shapes = plot_modes(replace(modes, periods=periods))
    yield picture(shapes, "Mode shapes, each scaled to a largest value of one.")


def spectra(results: Results, building: int) -> Iterator[Block]:
    if reading.is_ida(results) or len(results.query(f"building == {building}", "case")):
        yield Text("Ground motions", "heading")
        paired = results.study["records"].get("pairs")
        caption = "Response spectra of the records" + " as scaled" * (not reading.is_ida(results))
        kinds = results.table("records").columns.get("pair_spectrum", np.array([b"geomean"]))
        caption += (
            f". The spectrum of a pair is {_PAIRS[kinds[0].decode() or 'geomean']}."
            if paired
            else "."
        )
        yield picture(plot_suite(results, building), caption + _sampled(results))


def response(results: Results, building: int) -> Iterator[Block]:
    yield Text("Response", "heading")
    cases = reading.finished_cases(results, building)
    if cases.empty:
        yield Text("No analysis of this building has finished.", "warning")
        return
    levels, shown = reading.levels_of(cases), reading.chosen_levels(results, cases, None)
    limits = reading.limits_of(results)
    strongest = cases[cases["level"] == shown[-1]]
    own = reading.story_columns(results)
    stories = reading.stories_of(results, strongest, own)
    limited = {story_quantity(name) for name, by_level in limits.items() if by_level}
    others = [name for name in own if name not in MAIN and stories[name].abs().max() > 0]
    checked = [name for name in others if name in limited and len(shown) > 1]
    where = f"at {len(shown)} of {len(levels):,} levels" if shown != levels else ""
    note = _sampled(results)
    if results.modes(building).across_shapes is not None:
        note += " Each value is the larger of those along X and along Y."
    for names, at, caption in (
        (list(MAIN), shown, f"Peaks over the height {where}"),
        (checked, shown, f"Peaks of the other responses that have a limit {where}"),
        ([n for n in others if n not in checked], shown[-1:], "Peaks of the other responses"),
    ):
        if names:
            mark = " The mark ◆ is the value that the verdict compares with the limit."
            caption = f"{caption.strip()}.{mark * bool(limited & set(names))}{note}"
            yield picture(plot_profiles(results, building, at, names), caption)
            note = ""
    for quantity in dict.fromkeys(["max_idr", *limits]):
        if len(levels) > 1 or quantity == "max_idr" or story_quantity(quantity) not in own:
            yield from _against_intensity(results, building, quantity)
    if (cases["status"] == "collapsed").any():
        from spinewall.report.plots.ida import plot_fragility  # SciPy takes long to load

        with suppress(InputError):  # the levels may be too few for a fit
            caption = "The lognormal fragility, and the share that collapsed at each level."
            yield picture(plot_fragility(results, building), caption)
    yield from _peak_tables(results, cases, shown[-1])
    fell = cases[collapses(cases)]
    yield from failure.collapse_modes(results, fell, "How it collapsed, at any level.")
    typical = strongest.sort_values("max_idr").iloc[len(strongest) // 2 :]
    which = f'the analysis with the median drift at level "{shown[-1]}"'
    yield from failure.hinges(results, building, typical, which)
    yield from loops(results, strongest)


def _against_intensity(results: Results, building: int, quantity: str) -> Iterator[Block]:
    """Against PGA, unless all have the same."""
    cases = reading.finished_cases(results, building)
    if cases[quantity].notna().any():
        against = "pga" if cases["pga"].std() > 1e-6 * cases["pga"].max() else "sa_t1"
        caption = f"Each record's {in_sentence(quantity)} against its {words(against)}."
        if cases.groupby("level")[against].std().max() > 1e-6 * cases[against].max():
            caption += (
                f" A level's statistics are drawn at the mean {words(against)} of its records."
            )
        yield picture(plot_intensity(results, building, quantity, against), caption)


def loops(results: Results, cases: pd.DataFrame) -> Iterator[Block]:
    """Of the one among `cases` with the largest drift."""
    if cases.empty:
        return
    if not results.study.get("analysis", {}).get("histories"):
        yield Text(
            "The study stored no time histories, so there are no hysteresis loops. "
            "Set histories = true under [analysis] to have them."
        )
        return
    worst = cases.nlargest(1, "max_idr").iloc[0]
    try:
        history = plot_history(results, int(worst["case"]))
    except InputError:
        yield Text(f"Case {worst['case']}, which drifts most, has no stored time history.")
        return
    yield Text("Hysteresis", "heading")
    which = f"{worst['record']} × {worst['scale_factor']:.3g} (case {worst['case']})"
    yield picture(history, f"The record that causes the largest drift: {which}.")
    yield picture(
        plot_hysteresis(results, int(worst["case"])), "Hysteresis loops in that analysis."
    )


def _peak_tables(results: Results, cases: pd.DataFrame, last: str) -> Iterator[Block]:
    """At the strongest level that has a limit, and at `last`, the strongest that is plotted."""
    levels = reading.levels_of(cases)
    for level in dict.fromkeys([*reading.chosen_levels(results, cases, None, most=1), last]):
        which = f'level "{level}"'
        if len(levels) > 1:
            which += " only, the strongest "
            which += f"of {len(levels):,} levels" if level == levels[-1] else "that has a limit"
        yield _peaks(results, cases[cases["level"] == level], which)


def _peaks(results: Results, cases: pd.DataFrame, which: str) -> Block:
    units, rows = results.columns(), []
    single: tuple[str, ...] = (
        "residual_idr",
        "roof_displacement",
        "base_shear",
        "base_moment",
        "fractured_links",
    )
    single += ("drift_concentration", "shear_failures")
    own = reading.own_responses(results)  # the user asked for these, so a zero is shown too
    for name in (name for name in units if name.startswith("max_") or name in single):
        values = cases[name].dropna()
        telling = values.abs().max() > 0 or (name in own and len(values) > 0)
        if name not in results.table("parameters").columns and telling:
            median, p84 = (fractile(cases, name, share) for share in (0.5, 0.84))
            numbers = (values.mean(), median, p84, values.max())
            unit, factor = shown_unit(name, units[name])
            rows.append([words(name, units[name]), unit, *(number * factor for number in numbers)])
    frame = pd.DataFrame(rows, columns=["response", "unit", "mean", "median", "p84", "largest"])
    caption = f"Responses at {which}, over {counted(len(cases), 'record')}."
    if fell := int(collapses(cases).sum()):
        caption += (
            f" The building collapsed under {fell:,} of them. In the median and the percentile a "
            "collapse counts as larger than any response, and a dash means that too many "
            "collapsed. The mean and the largest use the peaks until each collapse, so they are "
            "lower bounds."
        )
    return grid(frame, caption)


def _sampled(results: Results) -> str:
    many = len(results.table("records")) > MOST_LINES
    return f" {MOST_LINES} of the records are drawn; the statistics are of all." * many
