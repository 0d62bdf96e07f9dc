"""Runs a study into its results file."""

import atexit
import logging
import shutil
import tempfile
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from spinewall import __version__
from spinewall.engines.engine import OPENSEES, Engine, engine_named, versions
from spinewall.engines.modes import Modes
from spinewall.errors import AnalysisError, InputError, StorageError
from spinewall.files.paths import path_of
from spinewall.store.caveats import collected
from spinewall.store.contents import Contents
from spinewall.store.layout import loaded
from spinewall.store.modes import modes_in
from spinewall.store.results import Results
from spinewall.store.writer import Writer
from spinewall.study.audit import Audit, Finding, earlier_findings
from spinewall.study.caveats import warn_of_plan
from spinewall.study.fast_advice import advise_on_fast_engine
from spinewall.study.ida.rounds import checked_size, trace
from spinewall.study.keys import keys_of, solver
from spinewall.study.memory import check_memory
from spinewall.study.modes import find_fingerprints
from spinewall.study.plan import Cases, Plan, read_plan, with_modes
from spinewall.study.progress import Progress, shown
from spinewall.study.provenance import attributes_of, tables_of
from spinewall.study.reuse import Stored
from spinewall.study.rules import checked_rules
from spinewall.study.session import Session
from spinewall.study.study import Study, read_study, study_or_path
from spinewall.study.variants import sample_of
from spinewall.table import Column, Table
from spinewall.workers.pool import LocalPool, Pool

_SAMPLE = 1000  # buildings whose modes a dry run of a large sweep finds

_log = logging.getLogger("spinewall")


class Count(NamedTuple):
    """The size of a study. An IDA finds its cases as it goes, so it has None of those."""

    buildings: int
    records: int
    cases: int | None
    done: int | None


class _Earlier(NamedTuple):
    """What a results file holds from earlier runs."""

    modes: dict[str, Modes]
    results: Stored
    audited: dict[bytes, Finding]
    records: Table | None = None
    sa_t1: tuple[Column, Column] | None = None


class _Prepared(NamedTuple):
    plan: Plan
    size: Count  # of the whole study, even if `plan` has only a sample of its buildings
    engine: Engine
    cases: Cases | None  # None for an IDA
    warnings: list[str]
    rules: Table | None


def run_study(
    path: str | Path | Study,
    *,
    out: str | Path | None = None,
    engine: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    prune: bool = False,
    progress: Progress | None = None,
) -> Results:
    """Run the analyses of a study that its results file does not have yet.

    A failed analysis raises nothing: see `Results.failures`. A failed audit of the fast engine
    raises an AnalysisError, once the file is complete.

    Args:
        path: A `Study`, or the path of a study file.
        out: The results file. By default it lies beside the study file. For a `Study` it is a
            temporary file, which is deleted when Python ends.
        engine: "opensees" or "fast". By default, that of the study.
        jobs: The number of worker processes. By default, one for each core.
        scheduler: The address of a Dask cluster, to run there.
        prune: Whether to delete the results of cases that the study no longer has.
        progress: A function that is called with the analyses done, the analyses in all and the
            share of the work done (0 to 1). By default, a notebook shows a bar.

    Returns:
        The results.

    Example:
        >>> import spinewall as sw
        >>> study = sw.Study(
        ...     model="models/hwbb-12.toml",
        ...     records={"suite": "p695-far-field", "only": "NORTHR/MUL009", "duration": "3 s"},
        ...     scaling={"measure": "pga", "levels": ["0.2 g"]},
        ... )
        >>> sw.run_study(study).query()["status"].tolist()
        ['ok']
    """
    study = study_or_path(path)
    if isinstance(study, Path):
        read_study(study)  # a study that is missing is named before its results are
    target = results_path(study, out) if out or isinstance(study, Path) else _temporary_file()
    writer, finished = Writer(target), False
    try:
        earlier = _earlier(target)
        plan, _, chosen, cases, warnings, rules = _prepared(
            study, earlier, engine, jobs, not scheduler
        )
        with LocalPool(jobs) as local:
            find_fingerprints(plan.variants, local)
        tables = tables_of(plan, target, earlier.records) | ({"rules": rules} if rules else {})
        with _pool(jobs, scheduler) as pool, shown(progress) as show:
            writer.begin(attributes_of(plan, chosen.name, target, warnings), tables)
            session = Session(plan, chosen, pool, writer, earlier.results, show, earlier.sa_t1)
            audit = Audit(session, earlier.audited) if chosen.audited else None
            session.after_round = audit.look if audit else None
            if cases is not None:
                session.compute(cases)
            elif plan.study.ida:
                trace(session, plan.study.ida)
            objection = audit.finish() if audit else None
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
    path: str | Path | Study,
    *,
    out: str | Path | None = None,
    engine: str | None = None,
    jobs: int | None = None,
) -> Count:
    """Check a study and count its cases, without running or writing anything.

    Args:
        path: A `Study`, or the path of a study file.
        out: The results file in which to look for cases that are done. By default, the one
            beside the study file.
        engine: "opensees" or "fast". By default, that of the study.
        jobs: The number of worker processes. By default, one for each core.

    Returns:
        The numbers of `buildings`, `records`, `cases`, and cases that are `done`. An IDA finds
        its cases as it goes, so it has None for the last two.

    Example:
        >>> import spinewall as sw
        >>> sw.count_cases("runs/hwbb-12.toml").cases
        132
    """
    study = study_or_path(path)
    earlier = _earlier(results_path(study, out) if out or isinstance(study, Path) else None)
    new = not earlier.results.columns
    plan, size, chosen, cases, *_ = _prepared(study, earlier, engine, jobs, True, sample=new)
    if chosen is OPENSEES:
        advise_on_fast_engine(plan.variants)
    if cases is None or new:
        return size
    with LocalPool(jobs) as pool:
        find_fingerprints(plan.variants, pool)
    done = earlier.results.standing(plan, cases, keys_of(plan, cases, chosen.name))
    return size._replace(done=int(done.sum()))


def results_path(study: str | Path | Study, out: str | Path | None) -> Path:
    if out:
        return path_of(out, 'the path of a results file, as in "results.h5"')
    file = path_of(study, "the path of a results file")
    return file.parent / f"{file.stem}.h5"


def engine_for(plan: Plan, asked: str | None) -> Engine:
    """The engine that is asked for, or the study's own, once it is sure that it can run it."""
    engine = engine_named(str(asked or plan.study.analysis.engine))
    if engine is not OPENSEES and plan.study.analysis.solution.key_text:
        raise InputError(
            f"{plan.path}: analysis: tolerance, algorithm and solver are settings of OpenSees. "
            "Remove them, or use --engine opensees."
        )
    # What a script builds depends on its parameters, so each script is asked about.
    kinds = {v if v.building.system == "script" else v.building.system: v for v in plan.variants}
    for variant in kinds.values():
        if reasons := engine.unsupported(variant.structure):
            last = "The fast engine cannot run this building. Use --engine opensees."
            lines = [*(f"{reason}." for reason in reasons), last]
            raise InputError(f"{variant.source}: " + "\n".join(lines))
    return engine


def _prepared(
    study: Study | Path,
    earlier: _Earlier,
    engine: str | None,
    jobs: int | None,
    on_this_machine: bool,
    sample: bool = False,
) -> _Prepared:
    """All the checks that come before the first analysis."""
    with collected() as warnings:
        plan = read_plan(study)
        ida, buildings = plan.study.ida, len(plan.variants)
        count = checked_size(plan, ida) if ida else plan.case_count
        if sample and len(plan.variants) > 2 * _SAMPLE:
            plan = replace(plan, variants=sample_of(plan.variants, _SAMPLE))
            _log.info(
                f"The keys of all {buildings:,} buildings are right. Their modes and stability are "
                f"checked in {len(plan.variants):,}, among them the extremes of the sweep. A run "
                "checks all of them before its first analysis."
            )
        plan = with_modes(plan, jobs, earlier.modes)
        chosen = engine_for(plan, engine)
        check_memory(plan, count, LocalPool(jobs).workers * on_this_machine)
        cases = None if ida else plan.cases()
        warn_of_plan(plan, cases)
        rules = checked_rules(plan, cases)
    sizes = buildings, len(plan.excitations)  # the records that were selected, not their pool
    size = Count(*sizes, None, None) if ida else Count(*sizes, count, 0)
    return _Prepared(plan, size, chosen, cases, warnings, rules)


def _temporary_file() -> Path:
    folder = tempfile.mkdtemp(prefix="spinewall-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder, "study.h5")


def _earlier(path: Path | None) -> _Earlier:
    if path is None or not path.exists():
        return _Earlier({}, Stored(), {})
    with Contents(path) as contents:
        buildings = loaded(contents.tables["buildings"])
        same = contents.attributes["solver"] == solver()
        marks = buildings.columns["fingerprint"] if same else ()
        current = same and contents.attributes["spinewall_version"] == __version__
        return _Earlier(
            {mark.decode(): modes_in(buildings, row) for row, mark in enumerate(marks)},
            Stored.of(contents),
            earlier_findings(contents),
            loaded(contents.tables["records"]) if current else None,
            (contents.column("cases/key"), contents.column("cases/sa_t1")) if current else None,
        )


def _pool(jobs: int | None, scheduler: str | None) -> AbstractContextManager[Pool]:
    if scheduler is None:
        return LocalPool(jobs)
    from spinewall.workers.cluster import ClusterPool

    return ClusterPool(scheduler, versions)
