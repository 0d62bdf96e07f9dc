"""The example files of the hinged wall, and ways to vary and run them."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
import tomli_w

import spinewall
from spinewall.files.toml import Table, read_table
from spinewall.systems import building_from

ROOT = Path(__file__).parent.parent
PLAIN = ROOT / "models" / "hwbb-12.toml"
TENDONS = ROOT / "models" / "hwbb-12-tendons.toml"
BRIEF = ROOT / "models" / "hwbb-12-brief.toml"


def edited(path: Path, **changes) -> Table:
    """The content of a file, with keys replaced and tables updated."""
    table = read_table(path)
    for key, value in changes.items():
        table[key] = table.get(key, {}) | value if isinstance(value, dict) else value
    return table


def changed(model: Path, **changes):
    return building_from(edited(model, **changes), model)


def saved(table: Table, path: Path) -> Path:
    path.write_text(tomli_w.dumps(table), "utf-8")
    return path


def run(study: Table) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        return finished(spinewall.run_study(saved(study, Path(folder, "study.toml")))).query()


def finished(results: spinewall.Results) -> spinewall.Results:
    if len(failures := results.failures()):
        raise spinewall.AnalysisError(f"{len(failures)} analyses failed: {failures['message'][0]}")
    return results


def markdown(head: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    head = list(head)
    lines = [head, ["--:"] * len(head), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
