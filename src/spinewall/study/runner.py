"""Runs a study file into its results file."""

import logging
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import NamedTuple

from spinewall import __version__
from spinewall.engines.engine import Engine, engine_named, versions
from spinewall.engines.modes import Modes
from spinewall.errors import AnalysisError, InputError, StorageError
from spinewall.files.toml import read_table
from spinewall.store.contents import Contents
from spinewall.store.layout import loaded
from spinewall.store.modes import modes_in
from spinewall.store.results import Results
from spinewall.store.writer import Writer
from spinewall.study.audit import Finding, audit, earlier_findings
from spinewall.study.ida.rounds import trace
from spinewall.study.keys import keys_of, solver
from spinewall.study.plan import Plan, load_plan
from spinewall.study.provenance import attributes_of, tables_of
from spinewall.study.session import Progress, Session
from spinewall.table import Column, Table
from spinewall.workers.pool import LocalPool, Pool

_log = logging.getLogger("spinewall")


class Count(NamedTuple):
    """The size of a study. An IDA finds its cases as it goes, so it has None of those."""

    buildings: int
    records: int
    cases: int | None
    done: int | None


class _Stored(NamedTuple):
    modes: dict[str, Modes]
    finished: set[bytes]
    histories: set[bytes]
    audited: dict[bytes, Finding]
    records: Table | None = None
    sa_t1: tuple[Column, Column] | None = None

    def reusable(self, plan: Plan) -> set[bytes]:
        return self.finished & self.histories if plan.study.analysis.histories else self.finished


def run_study(
    path: str | Path,
    *,
    out: str | Path | None = None,
    engine: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    prune: bool = False,
    progress: Progress | None = None,
) -> Results:
    """Compute the cases of a study that its results file lacks, and return that file.

    It lies beside the study unless `out` names another. `prune` deletes the results of cases
    that the study no longer has. `progress` is called with the analyses done, the analyses in
    all and the share of the work done. A failed analysis raises nothing: see `Results.failures`.
    A failed audit of the fast engine raises an AnalysisError, once the file is complete.
    """
    read_table(Path(path))  # a study that is missing is named before its results are
    target = results_path(path, out)
    writer, finished = Writer(target), False
    try:
        stored = _stored(target)
        plan = load_plan(path, jobs, stored.modes)
        chosen = _engine(plan, engine)
        cases = None if plan.study.ida else plan.cases()
        with _pool(jobs, scheduler) as pool:
            writer.begin(attributes_of(plan, chosen.name), tables_of(plan, stored.records))
            session = Session(
                plan, chosen, pool, writer, stored.reusable(plan), progress, stored.sa_t1
            )
            if cases is not None:
                session.compute(cases)
            elif plan.study.ida:
                trace(session, plan.study.ida)
            objection = audit(session, stored.audited) if chosen.audited else None
            writer.complete()
            finished = True
    finally:
        if finished:
            writer.close(prune)
        else:
            with suppress(StorageError):  # the journal has it all, and the first error says more
                writer.close()
    count = sum(map(len, session.claimed))
    _log.info(
        "%s: %s analyses, of which %s were run now.", target, f"{count:,}", f"{session.computed:,}"
    )
    if objection:
        raise AnalysisError(objection)
    return Results(target)


def count_cases(
    path: str | Path,
    *,
    out: str | Path | None = None,
    engine: str | None = None,
    jobs: int | None = None,
) -> Count:
    """Check a study and count its cases, without analysing or writing anything."""
    stored = _stored(results_path(path, out))
    plan = load_plan(path, jobs, stored.modes)
    chosen, sizes = _engine(plan, engine), (len(plan.variants), len(plan.excitations))
    if plan.study.ida:
        return Count(*sizes, None, None)
    keys, reusable = keys_of(plan, plan.cases(), chosen.name), stored.reusable(plan)
    return Count(*sizes, len(keys), sum(key in reusable for key in keys.tolist()))


def results_path(study: str | Path, out: str | Path | None) -> Path:
    return Path(out) if out else Path(study).parent / f"{Path(study).stem}.h5"


def _stored(path: Path) -> _Stored:
    if not path.exists():
        return _Stored({}, set(), set(), {})
    with Contents(path) as contents:
        buildings = loaded(contents.tables["buildings"])
        same = contents.attributes["solver"] == solver()
        marks = buildings.columns["fingerprint"] if same else ()
        current = same and contents.attributes["spinewall_version"] == __version__
        return _Stored(
            {mark.decode(): modes_in(buildings, row) for row, mark in enumerate(marks)},
            contents.finished_keys(),
            {key.encode() for key in contents.history_keys()},
            earlier_findings(contents),
            loaded(contents.tables["records"]) if current else None,
            (contents.column("cases/key"), contents.column("cases/sa_t1")) if current else None,
        )


def _engine(plan: Plan, asked: str | None) -> Engine:
    engine = engine_named(asked or plan.study.analysis.engine)
    for variant in {variant.building.system: variant for variant in plan.variants}.values():
        if reasons := engine.unsupported(variant.structure):
            raise InputError(f"{variant.source}: {'; '.join(reasons)}. Use --engine opensees.")
    return engine


def _pool(jobs: int | None, scheduler: str | None) -> AbstractContextManager[Pool]:
    if scheduler is None:
        return LocalPool(jobs)
    from spinewall.workers.cluster import ClusterPool

    return ClusterPool(scheduler, versions)
