"""Every key that the study and its models left out, with the value that was used."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from spinewall.report import reading
from spinewall.report.blocks import Block, grid
from spinewall.store.results import Results

_MOST_ROWS = 200
# Keys that follow from others if they are left out. Any other key without a value is switched off.
_FOLLOWS = {
    "floor_gravity": "the floor's mass times g",
    "brb.spacing": "wall.length",
    "tendons.spacing": "that of the BRBs",
    "tendons.anchor_floor": "the roof",
    "tendons.length": "the height of the anchor",
}


def defaults(results: Results, buildings: Sequence[int]) -> Iterator[Block]:
    if "defaults" in results.table_names:
        rows = reading.frame_of(results.table("defaults"))
        yield grid(rows, "The defaults that the study used.", _MOST_ROWS)
    stored, shown = results.table("buildings").columns, []
    for building in buildings:
        written, resolved = (json.loads(stored[name][building]) for name in ("input", "resolved"))
        found = dict(_left_out(resolved, written, ""))
        if not found or found in shown:
            continue
        shown.append(found)
        pairs = [(key, value) for key, value in found.items() if value]
        unset = [key for key, value in found.items() if not value]
        whose = f"building {building}" if len(stored["name"]) > 1 else "the model"
        caption = f"The defaults that {whose} used, in SI."
        caption += f" Not set: {', '.join(unset)}." * bool(unset)
        yield grid(pd.DataFrame(pairs, columns=["key", "value"]), caption, _MOST_ROWS)


def _left_out(resolved: dict[str, Any], written: Any, prefix: str) -> Iterator[tuple[str, str]]:
    for name, value in resolved.items():
        key, given = prefix + name, written.get(name) if isinstance(written, dict) else None
        if isinstance(value, dict):
            yield from _left_out(value, given, f"{key}.")
        elif isinstance(given, list) and isinstance(value, list):
            for number, (each, its) in enumerate(zip(value, given, strict=False), 1):
                if isinstance(each, dict):
                    yield from _left_out(each, its, f"{key}[{number}].")
        elif given is None and name != "source":  # the text of a script, which is listed
            yield key, _FOLLOWS.get(key, "") if value in (None, []) else _text(value)


def _text(value: Any) -> str:
    if isinstance(value, list):
        texts = list(map(_text, value))
        return texts[0] if len(set(texts)) == 1 else ", ".join(texts)
    return (
        f"{value:g}"
        if isinstance(value, float)
        else json.dumps(value, ensure_ascii=False).strip('"')
    )
