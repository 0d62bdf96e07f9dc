"""The links that a model lets stretch without end, which flatter its collapse margin."""

import json
from collections.abc import Iterator

from spinewall.store.results import Results

_KINDS = {"fracture_strain": ("brb", "BRBs"), "rupture_strain": ("tendon", "tendons")}
_MOST_NAMED = 5


def missing_fracture_warnings(results: Results) -> Iterator[str]:
    """A warning for each kind of link that cannot break in one building or more."""
    unset = [set(_unset(json.loads(t))) for t in results.table("buildings").columns["resolved"]]
    for key, (kind, links) in _KINDS.items():
        if not (buildings := [number for number, keys in enumerate(unset) if key in keys]):
            continue
        whose = _named(buildings) if len(unset) > 1 else ""
        text = f"The {links}{whose} have no {key} and cannot break, so the collapse margin may be "
        text += "too high."
        if (column := f"max_{kind}_ductility") in results.columns():
            rows = results.query("status == 'ok'", ["building", column])
            if (largest := rows.loc[rows["building"].isin(buildings), column].max()) > 0:
                text += f" Analyses that did not collapse reach a ductility of {largest:,.1f}."
        yield f"{text} Set {key} in the model."


def _named(buildings: list[int]) -> str:
    named, more = ", ".join(map(str, buildings[:_MOST_NAMED])), len(buildings) - _MOST_NAMED
    return f" of building{'s' * (len(buildings) > 1)} {named}" + f" and {more:,} more" * (more > 0)


def _unset(value: object) -> Iterator[str]:
    """The keys without a value, at any depth: each wall may have links of its own."""
    if isinstance(value, dict):
        yield from (key for key, each in value.items() if each is None)
        value = list(value.values())
    if isinstance(value, list):
        for each in value:
            yield from _unset(each)
