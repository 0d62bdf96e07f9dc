"""What the plots and the report read from a results file."""

import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd

from spinewall.errors import InputError, suggestion
from spinewall.motions.periods import USUAL_RANGE, read_range
from spinewall.quantities import FINISHED
from spinewall.report.display import with_unit
from spinewall.store.contents import Contents
from spinewall.store.results import Results
from spinewall.store.summary import UNSET, judged_by, plain_settings
from spinewall.table import Column, Table

Item = TypeVar("Item")
Source = Results | str | Path


class Snapshot(Results):
    """The file at one moment, so that the parts of a report agree while a run goes on."""

    def __init__(self, path: str | Path) -> None:
        super().__init__(path)
        self._stack = ExitStack()
        self._held = self._stack.enter_context(super()._contents())
        self._tables: dict[str, Table] = {}
        self._cases: dict[int, pd.DataFrame] = {}
        self._summaries: dict[str | None, pd.DataFrame] = {}
        self._held_caveats: tuple[str, ...] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        self._stack.__exit__(*error)

    def summary(self, quantity: str | None = None) -> pd.DataFrame:
        if quantity not in self._summaries:
            self._summaries[quantity] = super().summary(quantity)
        return self._summaries[quantity].copy()

    @cached_property
    def parameters(self) -> Table:
        return parameters(self)

    def cases(self, building: int) -> pd.DataFrame:
        if building not in self._cases:
            self._cases[building] = _finished(self, building)
        return self._cases[building]

    def table(self, name: str) -> Table:
        if name not in self._tables:
            self._tables[name] = super().table(name)
        return self._tables[name]

    def _caveats(self, contents: Contents) -> tuple[str, ...]:
        if self._held_caveats is None:
            self._held_caveats = super()._caveats(contents)
        return self._held_caveats

    @contextmanager
    def _contents(self) -> Iterator[Contents]:
        yield self._held


def opened(results: Source) -> Results:
    return results if isinstance(results, Results) else Results(results)


def texts(column: Column) -> list[str]:
    return [text.decode(errors="replace") for text in column.tolist()]


def frame_of(table: Table) -> pd.DataFrame:
    """The columns of a table that have one value in each row."""
    flat = {name: column for name, column in table.columns.items() if column.ndim == 1}
    frame = pd.DataFrame({n: texts(c) if c.dtype.kind in "SO" else c for n, c in flat.items()})
    frame.attrs["units"] = {name: table.units[name] for name in flat}
    return frame


def is_ida(results: Results) -> bool:
    return "ida" in results.study


def engine_of(results: Results) -> str:
    return str(json.loads(results.attributes["analysis"])["engine"])


def limits_of(results: Results) -> dict[str, dict[str, float]]:
    """By quantity and level."""
    return dict(json.loads(results.attributes["limits"]))


def own_responses(results: Results) -> list[str]:
    """The columns of the responses that scripts define under [responses]."""
    inputs = map(json.loads, results.table("buildings").columns["input"])
    names = dict.fromkeys(f"max_{name}" for each in inputs for name in each.get("responses") or ())
    known = results.columns()
    return [name for name in names if name in known]


def records_at(results: Results, level: str) -> int:
    """How many records a level has."""
    levels = results.table("levels").columns
    if "records" not in levels:
        return len(results.table("records"))
    return int(levels["records"][texts(levels["name"]).index(level)])


def fitted_range(results: Results, building: int) -> tuple[float, float] | None:
    """The periods over which the records were scaled or matched to the target, if they were."""
    stored, scaling = results.table("buildings").columns, results.study.get("scaling", {})
    if "fitted_periods" in stored:
        ends = stored["fitted_periods"][building]
    elif scaling.get("measure") == "spectrum":  # an older file
        given = read_range(scaling["periods"]) if "periods" in scaling else USUAL_RANGE
        ends = given.grid(2, stored["period"][building])
    else:
        return None
    return (float(ends[0]), float(ends[1])) if np.isfinite(ends).all() else None


def judged_at(results: Results, level: str) -> str:
    """The statistic that the verdict compares with the limits of a level."""
    return judged_by(results.study, records_at(results, level))


def parameters(results: Results) -> Table:
    """The swept values, with plain words for a table that is kept or removed."""
    swept = results.table("parameters")
    columns = {
        key: np.char.encode(plain_settings(texts(column))) if column.dtype.kind == "S" else column
        for key, column in swept.columns.items()
    }
    return Table(columns, swept.units)


def checked_building(results: Results, building: int) -> int:
    count = len(results.table("buildings"))
    if not 0 <= building < count:
        known = f"Choose from 0 to {count - 1}." if count > 1 else "It has only building 0."
        raise InputError(f"{results.path}: has no building {building}. {known}")
    return building


def building_name(results: Results, building: int) -> str:
    """Its model, and what the study changed in it."""
    (model,) = texts(results.table("buildings").columns["name"][building : building + 1])
    swept = results.parameters if isinstance(results, Snapshot) else parameters(results)
    values = {
        key: with_unit(column[building], key, swept.units[key])
        for key, column in swept.columns.items()
    }
    return ", ".join(
        [model, *(f"{key} = {text}" for key, text in values.items() if text not in ("", UNSET))]
    )


def finished_cases(results: Results, building: int) -> pd.DataFrame:
    """The analyses of a building that have responses."""
    checked_building(results, building)
    return (
        results.cases(building) if isinstance(results, Snapshot) else _finished(results, building)
    )


def _finished(results: Results, building: int) -> pd.DataFrame:
    return results.query(f"building == {building:d} and status in {list(FINISHED)}")


def cases_of(results: Results, building: int) -> pd.DataFrame:
    """The same for a plot, which needs at least one."""
    cases = finished_cases(results, building)
    if cases.empty:
        raise InputError(
            f"{results.path}: no analysis of building {building} has finished, so there is "
            "nothing to draw. `spinewall query --failures` says why."
        )
    return cases


def story_columns(results: Results) -> list[str]:
    """The responses that each story has."""
    names = list(results.columns(stories=True))
    return names[names.index("story") + 1 :]


def stories_of(results: Results, cases: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Some responses of the stories of some cases."""
    known = story_columns(results)
    for name in names:
        if name not in known:
            raise InputError(f'"{name}" is not a response of a story. {suggestion(name, known)}')
    numbers = cases["case"]
    where = f"case >= {numbers.min()} and case <= {numbers.max()}"
    rows = results.query(where, ["case", "pga", "story", *names], stories=True)
    return rows[rows["case"].isin(numbers)]


def levels_of(cases: pd.DataFrame) -> list[str]:
    """From the weakest to the strongest."""
    return list(cases.groupby("level", sort=False)["pga"].mean().sort_values(kind="stable").index)


def chosen_levels(
    results: Results, cases: pd.DataFrame, asked: str | Sequence[str] | None, most: int = 4
) -> list[str]:
    """Those asked for; else `most` from weak to strong, the ones with a limit first."""
    if is_ida(results):
        raise InputError(f"{results.path}: an IDA has no levels. Draw it with plot_ida.")
    levels = levels_of(cases)
    if asked:
        names = [asked] if isinstance(asked, str) else list(asked)
        for name in names:
            if name not in levels:
                raise InputError(
                    f'"{name}" is not a level with results. {suggestion(name, levels)}'
                )
        return names
    limited = {level for by_level in limits_of(results).values() for level in by_level}
    chosen = spread([level for level in levels if level in limited], most)
    chosen += spread([level for level in levels if level not in limited], most - len(chosen))
    return [level for level in levels if level in chosen]


def checked_quantity(rows: pd.DataFrame, name: str) -> str:
    """The SI unit of a column of numbers."""
    units = {column: unit for column, unit in rows.attrs["units"].items() if unit}
    if name not in units:
        raise InputError(f'"{name}" is not a response of this study. {suggestion(name, units)}')
    unit: str = units[name]
    return unit


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most `most` of them, evenly from the first to the last. The last is always one."""
    places = np.linspace(len(items) - 1, 0, min(most, len(items))).round().astype(int)
    return [items[place] for place in places[::-1]]
