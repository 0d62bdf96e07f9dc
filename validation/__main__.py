"""Writes docs/validation.md from the modules of this package. It fails if a comparison does."""

import importlib
import math
import pkgutil
import sys
from pathlib import Path
from types import ModuleType

from validation.comparison import Comparison

FOLDER = Path(__file__).parent
DOCS = FOLDER.parent / "docs"
FIRST = ("reference", "engines", "yang", "chen", "ishac")
INTRODUCTION = """\
# Validation

`make validate` computes this page. Each value from a publication or an independent program stands
beside ours. The inputs are *published* if the source gives them all, *assumed* if we had to choose
one, and *fitted* if one was chosen to match that value, so that agreement proves little. A value
with no tolerance is shown for interest, and the text under its table says why it differs.

It takes about 20 minutes on two cores. The rows under El Centro, Taft and other classic records
need those files, which are not ours to ship, in the folder that `SPINEWALL_TEST_RECORDS` names.
"""


def number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"


def line(each: Comparison) -> str:
    if each.absolute:
        difference, tolerance = f"{each.difference:+.2g}", f"{each.tolerance or 0:g}"
    else:
        difference = f"{100 * each.difference:+.2f} %" if math.isfinite(each.difference) else ""
        tolerance = f"{100 * (each.tolerance or 0):g} %"
    tolerance = "" if each.tolerance is None else tolerance + " **missed**" * (not each.holds)
    quantity = f"{each.quantity}, {each.unit}" if each.unit not in ("", "1") else each.quantity
    values = (number(each.published), number(each.ours), difference, tolerance)
    cells = (each.source, quantity, *values, each.inputs)
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def section(module: ModuleType, found: list[Comparison]) -> str:
    title, _, citation = (module.__doc__ or "").strip().partition("\n")
    head = "| Source | Quantity | Theirs | Ours | Difference | Tolerance | Inputs |"
    table = "\n".join([head, "| --- | --- | --: | --: | --: | --: | --- |", *map(line, found)])
    findings = module.findings(DOCS / "images") if hasattr(module, "findings") else ""
    parts = (f"## {title.rstrip('.')}", citation, table if found else "", findings)
    return "\n\n".join(part.strip() for part in parts if part.strip()) + "\n"


def main() -> None:
    names = sorted(module.name for module in pkgutil.iter_modules([str(FOLDER)]))
    sections, missed = [INTRODUCTION], []
    (DOCS / "images").mkdir(parents=True, exist_ok=True)
    for name in dict.fromkeys([*(name for name in FIRST if name in names), *names]):
        module = importlib.import_module(f"validation.{name}")
        if name != "__main__" and hasattr(module, "comparisons"):
            print(name, flush=True)
            found = module.comparisons()
            sections.append(section(module, found))
            missed += [f"{name}: {line(each)}" for each in found if not each.holds]
    (DOCS / "validation.md").write_text("\n".join(sections), encoding="utf-8")
    print("Wrote docs/validation.md")
    sys.exit("\n".join(missed) or None)


if __name__ == "__main__":
    main()
