"""The verdict and the curves of an incremental dynamic analysis."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from spinewall.assessment.collapse import evaluate_collapse, follows_p695, to_p695
from spinewall.assessment.fragility import fragility
from spinewall.assessment.ida import curves_of
from spinewall.report import reading
from spinewall.report.blocks import MOST_ROWS, Banner, Block, Grid, Text, grid, picture
from spinewall.report.comparison import at_pga, collapse_pga
from spinewall.report.display import cell, shown_unit, with_unit
from spinewall.report.labels import counted, words
from spinewall.report.plots.ida import plot_fragility, plot_ida
from spinewall.report.plots.p695 import plot_margin, plot_overstrength
from spinewall.report.sections import failure
from spinewall.report.sections.building import loops
from spinewall.report.sections.verdict import HIGH_ENOUGH, headline, withheld
from spinewall.store.results import Results

_TABLES = {
    "The check of FEMA P695: the adjusted collapse margin ratio must reach the acceptable one.": (
        "cmr ssf pair_factor acmr total_uncertainty collapse_probability acceptable_acmr verdict"
    ),
    "The Sa at which half of the records cause collapse.": (
        "category period period_source records censored unresolved median_collapse_sa dispersion "
        "mce_sa"
    ),
    "The pushover, for overstrength and period-based ductility.": (
        "max_base_shear design_base_shear overstrength yield_displacement ultimate_displacement "
        "ductility"
    ),
}
_FITTED = (
    "These medians come from the fit. The verdict uses the median of the records themselves. "
    "Low and high bound the 95 % interval."
)
_TOO_LOW = "An indication only: the collapse margin is too low"
_ENOUGH = "An indication only: the collapse margin is high enough"
_WORDS = {True: "passes", False: "fails"}
_INDICATIONS = {True: HIGH_ENOUGH, False: "too low"}  # without the records of FEMA P695


class Evaluation:
    """An IDA is evaluated once, and what the methods warn of is kept for the reader."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._begun = "ida" in results.table_names and len(results.query(columns="case")) > 0
        self._rows = self._fits = pd.DataFrame()
        self._caveats = results.caveats
        self._curves = curves_of(results) if self._begun else []
        if self._begun:
            self._rows, self._fits = evaluate_collapse(results), fragility(results)
            self._rows["verdict"] = [_WORDS.get(p, "undecided") for p in self._rows["passes"]]
            both = (*self._rows.attrs["caveats"], *self._fits.attrs["caveats"])
            self._caveats = tuple(dict.fromkeys(both))

    def weakest_first(self) -> list[int]:
        if not self._begun:
            return []
        rows = self._rows
        order = pd.DataFrame(
            {
                "verdict": rows["verdict"] != "fails",
                # Unknown if most records never collapsed the building, which then comes last.
                "margin": rows["acmr"] / rows["acceptable_acmr"],
                "censored": rows["median_collapse_sa"].isna(),
                # Sa(T1) would favour the stiffer building.
                "pga": [collapse_pga(curves) for curves in self._curves],
            }
        )
        return list(order.sort_values(list(order.columns), kind="stable").index)

    def verdict(self) -> Iterator[Block]:
        yield from headline(self._results, self._banner(), self._caveats)
        if self._begun:
            yield from withheld(self._results, self._tables())

    def response(self, results: Results, building: int) -> Iterator[Block]:
        yield Text("Incremental dynamic analysis", "heading")
        cases = reading.finished_cases(results, building)
        if cases.empty or not self._begun:
            yield Text("No analysis of this building has finished.", "warning")
            return
        yield picture(
            plot_ida(results, building),
            "Each record's peak drift as its intensity grows. A flat line is a collapse.",
        )
        yield picture(
            plot_fragility(results, building),
            "Lognormal fragilities. The points are the observed shares of the records.",
        )
        fits = self._fits[self._fits["building"] == building]
        shown = fits.loc[:, "limit_state":].drop(columns=["measure", "records"])
        caption = f"Fragility in the measure {results.study['ida']['measure']}."
        yield grid(shown, f"{caption} {_FITTED}")
        yield from self._own_responses(building)
        if "collapse" in results.table_names:
            yield from self._p695(building)
        yield from self._collapses(building, cases)
        yield from loops(results, cases[cases["status"] == "ok"])

    def _own_responses(self, building: int) -> Iterator[Block]:
        """An IDA has no levels, so they are given at shares of the median collapse PGA."""
        results, curves = self._results, self._curves[building]
        names, units = reading.own_responses(results), results.columns()
        if not names or not (top := collapse_pga(curves)) > 0:
            return
        shown = [shown_unit(name, units[name]) for name in names]
        rows = pd.DataFrame(
            {"response": [words(n, units[n]) for n in names], "unit": [unit for unit, _ in shown]}
        )
        for pga in top * np.array([0.25, 0.5, 0.75]):
            if medians := at_pga(results, {building: curves}, pga, names).get(building):
                rows[f"At {with_unit(pga, 'pga', 'm/s^2')}"] = [
                    medians.peaks[name] * factor
                    for name, (_, factor) in zip(names, shown, strict=True)
                ]
        yield grid(
            rows,
            "The script's own responses at three values of the PGA, interpolated between the "
            "analyses. Each is the median over the records, where a collapse counts as larger "
            "than any response.",
            keys=tuple(rows.columns[2:]),
        )

    def _p695(self, building: int) -> Iterator[Block]:
        row, curves = self._rows.iloc[building].to_dict(), self._curves[building]
        given = {n: c[building] for n, c in self._results.table("collapse").columns.items()}
        yield Text("Overstrength, ductility and collapse margin", "heading")
        steps = np.isfinite(given["pushover_base_shear"])
        curve = (given[f"pushover_{key}"][steps] for key in ("roof_displacement", "base_shear"))
        yield picture(
            plot_overstrength(next(curve), next(curve), row),
            "The pushover in the first mode. δu is where a fifth of Vmax is lost.",
        )
        ends = np.array([each.collapse for each in curves]).T
        low, high = ends * to_p695(curves, given["unscaled_intensity"])
        yield picture(
            plot_margin(low, high, row),
            "The collapse fragility in the measure of FEMA P695, with the maximum considered "
            "earthquake (MCE). The adjusted curve gives the probability of collapse.",
        )

    def _collapses(self, building: int, cases: pd.DataFrame) -> Iterator[Block]:
        first = {curve.record: curve.collapsed_at for curve in self._curves[building]}
        cases = cases[cases["intensity"] == cases["record"].map(first)].sort_values("intensity")
        caption = "How each record first collapsed the building."
        yield from failure.collapse_modes(self._results, cases, caption)
        which = "the collapse at the median intensity"
        yield from failure.hinges(
            self._results, building, cases.iloc[(len(cases) - 1) // 2 :], which
        )

    def _banner(self) -> Banner:
        if not self._begun:
            return Banner("Incomplete", "No analysis has finished.", "neutral")
        rows, order = self._rows, self.weakest_first()
        weakest = rows.iloc[order[0] if order else 0]
        whose = f"building {weakest['building']}" if len(rows) > 1 else "the building"
        if "collapse" not in self._results.study:
            whose += ", the weakest," * (len(rows) > 1)
            sa = with_unit(weakest["median_collapse_sa"], "sa", "m/s^2")
            text = f"Half of the records collapse {whose} at Sa(T1) = {sa}. " * bool(sa)
            text += "For the verdict of FEMA P695, add [collapse] to the study and run it again."
            return Banner("The study asks for no verdict", text, "neutral")
        groups = rows.drop_duplicates("group")["group_passes"].tolist()
        whole = follows_p695(self._results)
        tally = f"{(rows['verdict'] == 'passes').sum():,} of {counted(len(rows), 'building')} and "
        tally += f"{groups.count(True):,} of {counted(len(groups), 'performance group')}"
        text = f"{tally} pass."
        if not whole:
            text = (
                "This is not the check of FEMA P695, which needs its whole far-field set, one "
                f"component at a time. Under these records, {tally} reach the acceptable margin."
            )
        if pd.notna(weakest["acmr"]):
            text += (
                f" The smallest margin is that of {whose}: an ACMR of {cell(weakest['acmr'])}, "
                f"where {cell(weakest['acceptable_acmr'])} is needed."
            )
        if False in groups:
            return Banner("Fails FEMA P695" if whole else _TOO_LOW, text, "fails")
        if all(passes is True for passes in groups):
            if whole:
                return Banner("Passes FEMA P695", text, "passes")
            return Banner(_ENOUGH, text, "neutral")
        return Banner("Undecided", text, "neutral")

    def _tables(self) -> Iterator[Grid]:
        rows, judged, rest = self._rows, "collapse" in self._results.study, ""
        if len(rows) > MOST_ROWS:
            order = list(dict.fromkeys([*self.weakest_first(), *rows.index]))
            rows, rest = (
                rows.loc[order],
                "The weakest come first; `spinewall collapse` lists them all.",
            )
        most = 12 if rest else MOST_ROWS
        said = _WORDS if follows_p695(self._results) else _INDICATIONS
        rows = rows.assign(verdict=[said.get(passes, "undecided") for passes in rows["passes"]])
        if len(rows) > 1:
            names = [reading.building_name(self._results, b) for b in rows["building"][:most]]
            rows = rows.assign(model=pd.Series(names, rows.index[:most]))
            yield grid(rows[["building", "model"]], "The buildings.", most, rest)
        for caption, names_shown in _TABLES.items():
            kept = _informative(rows, names_shown.split())
            if judged or "period" in kept:
                yield grid(rows[["building"] * (len(rows) > 1) + kept], caption, most, rest)
        if judged:
            groups = self._rows.drop_duplicates("group")
            shown = groups[["group", "group_overstrength", "group_acmr", "group_acceptable_acmr"]]
            verdicts = [said.get(passes, "undecided") for passes in groups["group_passes"]]
            shown = shown.rename(columns=lambda name: name.removeprefix("group_"))
            yield grid(
                shown.dropna(axis=1, how="all").assign(verdict=verdicts),
                "Performance groups: the mean ACMR must reach a stricter limit, and each member "
                "its own.",
            )


def _informative(rows: pd.DataFrame, names: Sequence[str]) -> list[str]:
    plain = {"pair_factor": 1, "censored": 0, "unresolved": 0}
    return [n for n in names if (rows[n].notna() & (rows[n] != plain.get(n, ""))).any()]
