"""Writes docs/validation.md, and a CSV file of comparisons for each of its subjects."""

import csv
import math
import re
from dataclasses import astuple, fields
from pathlib import Path

from validation.comparison import Comparison

DOCS = Path(__file__).parent.parent / "docs"
PAGE, TABLES = DOCS / "validation.md", DOCS / "validation"
_MOST_ROWS = 12  # a longer table is only in its CSV file
_METHOD = """\
Each value from a publication, a test or an independent program is compared with ours. Its inputs
are *published* if the source gives them all, and *assumed* if we had to choose one. They are
*fitted* if one was chosen to match that value, so that agreement proves little. A value without a
tolerance is given for information.

`make validate` computes this page, and `make validate ONLY=ishac` one subject. The comparisons
under classic records such as El Centro, and with measured loops, need other people's files. Name
their folders in `SPINEWALL_TEST_RECORDS` and `SPINEWALL_TEST_MEASUREMENTS`.
"""


def title_of(module) -> str:
    return module.__doc__.strip().partition("\n")[0].rstrip(".")


def section(module, found: list[Comparison]) -> str:
    """Also writes the subject's CSV file and pictures."""
    table = _table_of(module)
    table.parent.mkdir(exist_ok=True)
    with table.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*(field.name for field in fields(Comparison)), "difference", "holds"])
        for each in found:
            values = (*astuple(each), each.difference, each.holds)
            writer.writerow(f"{v:.6g}" if isinstance(v, float) else v for v in values)
    shown = found if len(found) <= _MOST_ROWS else [each for each in found if not each.holds]
    head = "| Source | Quantity | Theirs | Ours | Difference | Tolerance | Inputs |"
    parts = (
        f"## {title_of(module)}",
        module.__doc__.strip().partition("\n")[2],
        f"[All {len(found)} values](validation/{table.name}) are in a CSV file." * (shown != found),
        "\n".join([head, "| --- | --- | --: | --: | --: | --: | --- |", *map(line, shown)])
        * bool(shown),
        module.findings(DOCS / "images") if hasattr(module, "findings") else "",
    )
    return "\n\n".join(part.strip() for part in parts if part.strip()) + "\n"


def write_page(subjects: dict, sections: dict[str, str]) -> None:
    """`subjects` has what does not agree, by module. Other sections stay as they are."""
    parts = re.split(r"^(?=## )", PAGE.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]
    kept = {part.partition("\n")[0][3:]: part.rstrip() + "\n" for part in parts} | sections
    present = {m: text for m, text in subjects.items() if _table_of(m).exists()}
    head = "| Subject | Values within their tolerance | What does not agree |\n| --- | --- | --- |"
    summary = "\n".join([head, *(_summary(module, text) for module, text in present.items())])
    pages = ["# Validation\n", summary + "\n", _METHOD, *(kept[title_of(m)] for m in present)]
    PAGE.write_text("\n".join(pages), encoding="utf-8")


def line(each: Comparison) -> str:
    if each.absolute:
        difference, tolerance = f"{each.difference:+.2g}", f"{each.tolerance or 0:g}"
    else:
        difference = f"{100 * each.difference:+.2f} %" if math.isfinite(each.difference) else ""
        tolerance = f"{100 * (each.tolerance or 0):g} %"
    tolerance = "" if each.tolerance is None else tolerance + " **missed**" * (not each.holds)
    quantity = f"{each.quantity}, {each.unit}" if each.unit not in ("", "1") else each.quantity
    values = (_number(each.published), _number(each.ours), difference, tolerance)
    cells = (each.source, quantity, *values, each.inputs)
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"


def _table_of(module) -> Path:
    return TABLES / f"{module.__name__.rpartition('.')[2].replace('_', '-')}.csv"


def _summary(module, disagreement: str) -> str:
    with _table_of(module).open(encoding="utf-8") as file:
        checked = [row["holds"] == "True" for row in csv.DictReader(file) if row["tolerance"]]
    title = title_of(module)
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    count = f"{sum(checked)} of {len(checked)}" if checked else "No tolerance is set"
    return f"| [{title}](#{anchor}) | {count} | {disagreement or '-'} |"
