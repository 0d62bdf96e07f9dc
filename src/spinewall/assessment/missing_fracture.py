"""What a model cannot show, which flatters its collapse margin."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from spinewall.model.elements import Link
from spinewall.model.laws.fatigue import has_fatigue
from spinewall.model.model import Model
from spinewall.quantities import FRAME_SHEAR, SPINE_MOMENT, WALL_MOMENT
from spinewall.store.results import Results
from spinewall.systems import building_from
from spinewall.systems.building import Building

_MOST_NAMED = 5
_FRAME_GROUPS = {"story", "beam_hinge", "column_hinge"}
_DEGRADING = 'Choose a degrading hysteresis, such as "imk-peak-oriented".'


class _Omission(NamedTuple):
    """The parts of a warning. `column` has the response that shows whether it matters."""

    subject: str
    predicate: str
    cure: str
    column: str = ""


def missing_fracture_warnings(results: Results) -> Iterator[str]:
    """A warning for each part that cannot yield, lose strength or break in one building or more.

    A script is not looked into.
    """
    tables = [json.loads(text) for text in results.table("buildings").columns["input"]]
    found: dict[_Omission, list[int]] = defaultdict(list)
    for number, table in enumerate(tables):
        if table.get("system") != "script":
            for omission in dict.fromkeys(_omissions(building_from(table, results.path))):
                found[omission].append(number)
    for (subject, predicate, cure, column), buildings in found.items():
        whose = f" of {_named(buildings)}" if len(tables) > 1 else ""
        text = f"The {subject}{whose} {predicate}, so the collapse margin may be too high."
        if column in results.columns():
            rows = results.query("status == 'ok'", ["building", column])
            if (largest := rows.loc[rows["building"].isin(buildings), column].max()) > 0:
                text += f" Analyses that did not collapse reach a ductility of {largest:,.1f}."
        yield f"{text} {cure}"


def _omissions(building: Building) -> Iterator[_Omission]:
    if not isinstance(model := building.model(), Model):
        return
    for link in model.links:
        events = {each.event for each in link.law.thresholds()}
        if not (events & {"cap", "fracture"} or has_fatigue(link.law)):
            yield from _never_fails(link)
    groups = {link.group.name for link in model.links}
    loaded = {r.quantity for r in model.responses if any(signal.terms for signal in r.signals)}
    for kind, moment in (("wall", WALL_MOMENT), ("spine", SPINE_MOMENT)):
        if moment in loaded:
            yield from _always_elastic(building, kind, groups)
    if (FRAME_SHEAR in loaded or building.system == "frame") and not groups & _FRAME_GROUPS:
        cure = "Give it a story_strength, or its planes a yield_stress."
        if model.dimensions == 3:
            cure = "Compare frame_shear with its strength."
        yield _Omission("frame", "cannot yield", cure)


def _never_fails(link: Link) -> Iterator[_Omission]:
    name, subject = link.group.name, link.group.plural
    if name in ("brb", "brc", "tendon"):
        key = "rupture_strain" if name == "tendon" else "fracture_strain"
        cure = f"Set {key} in the model{'' if name == 'tendon' else ', or add fatigue'}."
        yield _Omission(subject, f"have no {key} and cannot break", cure, f"max_{name}_ductility")
    elif name != "panel_zone":  # a panel zone has no degrading law
        yield _Omission(subject, "never lose strength", _DEGRADING)


def _always_elastic(building: Building, kind: str, groups: set[str]) -> Iterator[_Omission]:
    """For the wall or the spine, or for each of the walls of a 3D building."""
    ways = (("yield_moment", "hinge", "yield"), ("shear_strength", "shear", "fail in shear"))
    lacking = {kind: [way for way in ways if f"{kind}_{way[1]}" not in groups]}
    if any(name.startswith(kind) for name in groups) and hasattr(building, "walls"):
        lacking = {
            f"wall {name}": [
                way for way in ways if not any(getattr(k, way[0]) for k in wall.strengths or ())
            ]
            for name, wall in building.walls.items()
        }
    elif hasattr(building, "walls"):
        lacking = {"walls": lacking[kind]}
    for subject, missing in lacking.items():
        if missing:
            keys, _, verbs = zip(*missing, strict=True)
            cure = f"Set {' and '.join(keys)} in the model."
            yield _Omission(subject, f"cannot {' or '.join(verbs)}", cure)


def _named(numbers: list[int]) -> str:
    named, more = ", ".join(map(str, numbers[:_MOST_NAMED])), len(numbers) - _MOST_NAMED
    return f"building{'s' * (len(numbers) > 1)} {named}" + f" and {more:,} more" * (more > 0)
