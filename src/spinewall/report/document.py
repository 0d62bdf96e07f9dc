"""The HTML report of a results file: one page that needs nothing else."""

import os
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from spinewall.errors import InputError, StorageError
from spinewall.report import reading
from spinewall.report.blocks import Block, Text
from spinewall.report.formats import check_writable
from spinewall.report.labels import analyses, counted
from spinewall.report.sections import building, evidence, scaling, verdict
from spinewall.store.results import Results

if TYPE_CHECKING:
    from spinewall.report.sections.collapse import Evaluation

MOST_BUILDINGS = 20
_ALL_UP_TO = 3  # buildings; of more, the worst and the best are shown
_MARK = b'<meta name="generator" content="spinewall">'


def write_report(
    results: Results | str | Path, out: str | Path | None = None, buildings: Sequence[int] = ()
) -> Path:
    """Write the report of a study as one HTML page.

    It replaces an earlier report, but no other file.

    Args:
        results: The results, or the path of their file.
        out: The .html file to write. By default it lies beside the results.
        buildings: The numbers of the buildings to show in full, from 0. By default, all of up to
            three, and otherwise the worst and the best.

    Returns:
        The path of the report.

    Example:
        >>> import spinewall as sw
        >>> sw.write_report("runs/hwbb-12.h5").name
        'hwbb-12.html'
    """
    if isinstance(results, Results):
        _ = results.attributes  # it refuses if the file now holds another study
    source = results.path if isinstance(results, Results) else Path(results)
    with reading.Snapshot(source) as snapshot:
        target = _checked(Path(out) if out else source.with_suffix(".html"))
        page = _page(snapshot, list(dict.fromkeys(buildings)))
    place = target.resolve()
    draft = place.with_name(f".report-{os.getpid()}.part")
    try:
        draft.write_text(page, encoding="utf-8", errors="replace")
        draft.replace(place)
    except OSError as error:
        raise StorageError(
            f"{target}: cannot be written ({error.strerror}). Make room, or use --out."
        ) from None
    finally:
        draft.unlink(missing_ok=True)
    return target


def _checked(path: Path) -> Path:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{path}: a report is HTML. End its name in .html; a browser prints it to PDF."
        )
    check_writable(path)
    if path.exists():
        with path.open("rb") as file:
            start = file.read(500)
        if start and _MARK not in start:
            raise InputError(
                f"{path}: is not a report of spinewall, and is left as it is. Use --out."
            )
    return path


def _page(results: Results, asked: list[int]) -> str:
    if len(asked) > MOST_BUILDINGS:
        raise InputError(f"A report shows at most {MOST_BUILDINGS} buildings in full. Name fewer.")
    asked = [reading.checked_building(results, each) for each in asked]
    ida = None
    if reading.is_ida(results):
        from spinewall.report.sections import collapse  # SciPy takes long to load

        ida = collapse.Evaluation(results)
    order = ida.weakest_first() if ida else verdict.worst_first(results.summary())
    shown = dict.fromkeys(asked, "") or _chosen(results, order)
    sections = [(title, list(blocks)) for title, blocks in _sections(results, shown, order, ida)]
    engine = reading.engine_of(results)
    paired = results.study["records"].get("pairs")
    scope = (
        f"{analyses(len(results.query(columns='case')))} of "
        f"{counted(len(results.table('buildings')), 'building')} under "
        f"{counted(len(results.table('records')), 'pair' if paired else 'record')}, "
        f"in {'the fast engine' if engine == 'fast' else 'OpenSees'}"
    )
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    folder = files("spinewall.report")
    return environment.from_string((folder / "page.html").read_text("utf-8")).render(
        title=results.attributes["study_name"].removesuffix(".toml"),
        scope=scope,
        date=results.attributes["started"][:10],
        stylesheet=(folder / "page.css").read_text("utf-8"),
        sections=[(title, blocks) for title, blocks in sections if blocks],
    )


def _sections(
    results: Results, shown: dict[int, str], order: list[int], ida: "Evaluation | None"
) -> Iterator[tuple[str, Iterable[Block]]]:
    count = len(results.table("buildings"))
    yield "Verdict", ida.verdict() if ida else verdict.verdict(results)
    if count > 1:
        from spinewall.report.sections.comparison import side_by_side  # SciPy takes long to load
        from spinewall.report.sections.sweep import trends

        yield "The buildings compared", chain(side_by_side(results, order), trends(results))
    for number, why in shown.items():
        name = reading.building_name(results, number)
        yield (
            f"Building {number}" if count > 1 else "The building",
            chain(
                [Text(f"{name}. {why}")] if count > 1 else [],
                building.description(results, number),
                building.spectra(results, number),
                scaling.records(results, number),
                scaling.factors(results, number),
                (ida.response if ida else building.response)(results, number),
            ),
        )
    yield "Failed analyses", evidence.failures(results)
    yield "Numerical checks", evidence.checks(results)
    yield "Inputs and versions", evidence.inputs(results, list(shown))


def _chosen(results: Results, order: list[int]) -> dict[int, str]:
    """The buildings to show in full, and why."""
    count = len(results.table("buildings"))
    if count <= _ALL_UP_TO:
        return dict.fromkeys(range(count), "")
    other = "`spinewall report --building N` shows another."
    if not order:
        return {0: other}
    worst = {order[0]: f"It is the worst of the {count:,} buildings; {other}"}
    return worst if len(order) == 1 else worst | {order[-1]: "It fares best."}
