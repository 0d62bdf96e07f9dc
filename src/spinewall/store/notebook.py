"""How a notebook shows the results of a study."""

import json
from collections.abc import Sequence
from html import escape

import pandas as pd

from spinewall.shown_units import shown_unit
from spinewall.store.contents import Contents
from spinewall.store.summary import NO_CODE_CHECK, for_reading, limits_in, summarize

_MOST_ROWS = 20


def html_of(name: str, contents: Contents, caveats: Sequence[str]) -> str:
    counts = {"analyses": len(contents)}
    counts |= {table: len(contents.tables[table]) for table in ("buildings", "records")}
    size = ", ".join(f"{what}: {count:,}" for what, count in counts.items())
    parts = [f"<p><b>{escape(name)}</b> ({size})</p>"]
    parts += [f"<p><b>Warning:</b> {escape(caveat)}</p>" for caveat in caveats]
    if "ida" in json.loads(contents.attributes["study"]):
        parts.append(
            "<p>An IDA: see <code>evaluate_collapse</code> and <code>fragility</code>.</p>"
        )
    elif len(contents):
        for quantity in limits_in(contents):
            rows, rule = for_reading(summarize(contents, quantity))
            parts += [f"<p>{escape(quantity)} over the records. {escape(rule)}</p>", _table(rows)]
        if json.loads(contents.attributes["study"]).get("rules"):
            from spinewall.store.rules import rules_in

            parts.append(rules_in(contents).to_html(index=False))
        elif any(limits_in(contents).values()):
            parts.append(f"<p>{NO_CODE_CHECK}</p>")
    return "\n".join(parts)


def _table(rows: pd.DataFrame) -> str:
    shown = {}
    for name in map(str, rows.columns):
        label, factor = shown_unit(name, rows.attrs["units"].get(name, ""))
        shown[f"{name} ({label})" if label else name] = (
            rows[name] if factor == 1 else rows[name] * factor
        )
    return pd.DataFrame(shown).to_html(
        index=False, max_rows=_MOST_ROWS, float_format="{:.4g}".format, na_rep="-"
    )
