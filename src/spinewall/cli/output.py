"""Rows on standard output: a table for people, or CSV or JSON in SI for programs."""

import csv
import json
import math
import sys
from collections.abc import Mapping
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spinewall.cli.console import encodable, say

if TYPE_CHECKING:
    import pandas as pd

_MOST_TABLE_ROWS = 5000


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[
    Format, typer.Option("--format", help="table is in engineering units; csv and json are in SI.")
]


def print_rows(rows: "pd.DataFrame", form: Format, title: str = "") -> None:
    """Print a frame whose `attrs["units"]` gives the SI unit of each column that has one."""
    names = [str(name) for name in rows.columns]
    if form is Format.TABLE:
        _print_table(rows, rows.attrs.get("units", {}), title)
        return
    records = ([_plain(value) for value in row] for row in rows.itertuples(index=False, name=None))
    if form is Format.CSV:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(map(_inert, names))
        writer.writerows(map(_inert, record) for record in records)
        return
    sys.stdout.write("[")
    for number, record in enumerate(records):
        text = json.dumps(dict(zip(names, record, strict=True)))
        sys.stdout.write(f"{',' if number else ''}\n{text}")
    sys.stdout.write("\n]\n")


def _plain(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, str | int | list | tuple) else None


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; a leading quote keeps it text."""
    if not isinstance(value, str):
        return value
    value = value.replace("\r", " ")
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def _print_table(rows: "pd.DataFrame", units: Mapping[str, str], title: str) -> None:
    from rich.cells import cell_len

    from spinewall.report.display import cell, shown_unit

    columns = []
    for place, name in enumerate(map(str, rows.columns)):
        values = [_plain(value) for value in rows.iloc[:_MOST_TABLE_ROWS, place]]
        label, factor = shown_unit(name, units.get(name, ""))
        texts = list(map(encodable, [name, label, *(cell(value, factor) for value in values)]))
        width = max(map(cell_len, texts))
        left = any(isinstance(value, str) for value in values)
        pads = [" " * (width - cell_len(text)) for text in texts]
        padded = [t + pad if left else pad + t for t, pad in zip(texts, pads, strict=True)]
        columns.append([*padded[:2], "-" * width, *padded[2:]])
    lines = ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]
    print("\n".join(line for line in [title, *lines] if line))
    if len(rows) > _MOST_TABLE_ROWS:
        say(f"Showing {_MOST_TABLE_ROWS:,} of {len(rows):,} rows. --format csv gives them all.")
