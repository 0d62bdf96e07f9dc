"""Reruns a few of the fast engine's cases in OpenSees, and compares them with what is stored."""

import hashlib
import logging
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spinewall.engines import agreement
from spinewall.engines.agreement import TOLERANCE, Row
from spinewall.engines.engine import OPENSEES, Engine
from spinewall.quantities import FINISHED
from spinewall.store.contents import Contents
from spinewall.store.layout import loaded
from spinewall.study.batches import Rows, job_of
from spinewall.study.plan import Cases
from spinewall.study.session import Session
from spinewall.table import Table
from spinewall.workers.sandbox import Job, Reply

AGREES, DIFFERS = "agrees", "differs"
# These settle nothing, so the next case of the kind is tried as well.
ON_AN_EDGE, SMALLER_STEPS, NO_ANSWER = "on an edge", "OpenSees cut steps", "OpenSees failed"
_TRIES = 3

_log = logging.getLogger("spinewall")


class Finding(NamedTuple):
    verdict: str
    difference: float = np.nan
    quantity: str = ""


def earlier_findings(contents: Contents) -> dict[bytes, Finding]:
    """By digest, the results that agreed in the file's last audit. They need no second one."""
    table = loaded(contents.tables.get("audit") or Table()).columns
    columns = (table.get(name, ()) for name in ("digest", "verdict", "difference", "quantity"))
    return {
        bytes(digest): Finding(AGREES, float(difference), quantity.decode())
        for digest, verdict, difference, quantity in zip(*columns, strict=False)
        if verdict.decode() == AGREES
    }


def audit(session: Session, earlier: Mapping[bytes, Finding]) -> str | None:
    """Store the table "audit" and log its gist. If it fails, return what to tell the user."""
    columns = zip(*(vars(part[:]).values() for part in session.claimed), strict=True)
    cases = Cases(*map(np.concatenate, columns))
    findings: dict[int, Finding] = {}
    reasons: dict[int, str] = {}
    digests: dict[int, bytes] = {}
    with Contents(session.path) as contents:
        wanted = _candidates(contents)
        for _ in range(_TRIES):
            reasons |= (chosen := _choose(wanted, cases, reasons))
            if not chosen:
                break
            stored = _stored_rows(contents, list(chosen))
            digests |= {case: _digest(row) for case, row in stored.items()}
            findings |= {c: earlier[digests[c]] for c in chosen if digests[c] in earlier}
            findings |= _rerun(session, cases, {c: stored[c] for c in chosen if c not in findings})
            settled = {reasons[c] for c in chosen if findings[c].verdict in (AGREES, DIFFERS)}
            wanted = {reason: rows for reason, rows in wanted.items() if reason not in settled}
    if not findings:  # every analysis failed, which is reported as such
        return None
    findings = {case: findings[case] for case in reasons}
    table = _table(session, cases, findings, reasons)
    table.put("digest", [digests[case] for case in findings])
    session.put_table("audit", table)
    return _conclude(session, cases, findings)


def _candidates(contents: Contents) -> dict[str, Rows]:
    """For each reason to rerun a case, the cases in order of preference."""
    status, drift = contents.column("cases/status"), contents.column("cases/max_idr")
    stood, fell = (np.flatnonzero(status == name.encode()) for name in FINISHED)
    ductility = drift
    if "links/ductility" in contents.units:
        ductility = np.fmax.reduce(contents.column("links/ductility"), axis=1, initial=0.0)
    finished = np.union1d(stood, fell)
    return {
        "most nonlinear": stood[np.lexsort((-drift[stood], -ductility[stood]))],
        "largest drift": stood[np.argsort(-drift[stood], kind="stable")],
        "slowest collapse": fell[
            np.argsort(-contents.column("cases/end_time")[fell], kind="stable")
        ],
        # A key is a hash, so this choice is arbitrary and yet the same each time.
        "at random": finished[np.argsort(contents.column("cases/key")[finished], kind="stable")],
    }


def _choose(wanted: Mapping[str, Rows], cases: Cases, taken: Mapping[int, str]) -> dict[int, str]:
    chosen: dict[int, str] = {}
    for reason, rows in wanted.items():
        used = np.array([*taken, *chosen], np.intp)
        left = rows[~np.isin(rows, used)]
        if reason == "at random":  # from another building, if there is one
            seen = np.isin(cases.buildings[left], cases.buildings[used])
            left = left if seen.all() else left[~seen]
        if left.size:
            chosen[int(left[0])] = reason
    return chosen


def _stored_rows(contents: Contents, chosen: list[int]) -> dict[int, Row]:
    names = [name for name in contents.units if name.startswith(("stories/", "links/"))]
    names += ["cases/key", "cases/status", "cases/end_time", "cases/time_step"]
    table = Table({name: contents.column(name)[chosen] for name in names})
    return {case: agreement.row_of(table, row) for row, case in enumerate(chosen)}


def _digest(row: Row) -> bytes:
    text = repr([row[name].tolist() for name in sorted(row)])
    return hashlib.sha256(text.encode()).hexdigest()[:12].encode()


def _rerun(session: Session, cases: Cases, stored: Mapping[int, Row]) -> dict[int, Finding]:
    if not stored:
        return {}
    steps = {case: float(r["cases/end_time"] / r["cases/time_step"]) for case, r in stored.items()}
    longest_first = sorted(stored, key=lambda case: -steps[case])
    jobs = ((case, _job(session, cases[[case]], OPENSEES)) for case in longest_first)
    findings = {case: _compare(stored[case], reply) for case, reply in session.pool.run(jobs)}
    for case in [case for case, finding in findings.items() if finding.verdict == DIFFERS]:
        twice = cases[[case, case]]
        nudged = replace(twice, scale_factors=twice.scale_factors * agreement.NUDGES)
        for _, reply in session.pool.run([(case, _job(session, nudged, session.engine))]):
            if reply.value and agreement.on_an_edge(reply.value.table):
                findings[case] = findings[case]._replace(verdict=ON_AN_EDGE)
    return findings


def _job(session: Session, cases: Cases, engine: Engine) -> Job:
    job = job_of(session.plan, cases, engine)
    (batch,) = job.arguments
    lean = replace(batch, settings=replace(batch.settings, histories=False))
    return replace(job, arguments=(lean,))


def _compare(stored: Row, reply: Reply) -> Finding:
    if not reply.value or reply.value.table.columns["cases/status"][0].decode() not in FINISHED:
        return Finding(NO_ANSWER)
    reference = agreement.row_of(reply.value.table, 0)
    found = agreement.largest_difference(stored, reference, reply.value.table.units)
    if found.size <= TOLERANCE:
        return Finding(AGREES, *found)
    return Finding(SMALLER_STEPS if reference["cases/subdivided_steps"] else DIFFERS, *found)


def _table(
    session: Session, cases: Cases, findings: Mapping[int, Finding], reasons: Mapping[int, str]
) -> Table:
    table, picked = Table(), cases[list(findings)]
    verdicts, differences, quantities = map(np.array, zip(*findings.values(), strict=True))
    table.put("case", list(findings), "1")
    table.put("building", picked.buildings, "1")
    table.put("record", [session.plan.excitations[record].name for record in picked.records])
    table.put("scale_factor", picked.scale_factors, "1")
    table.put("reason", [reasons[case] for case in findings])
    table.put("difference", differences, "1")
    table.put("quantity", quantities)
    table.put("verdict", verdicts)
    table.put("passed", (verdicts != DIFFERS) & (AGREES in verdicts))
    return table


def _conclude(session: Session, cases: Cases, findings: Mapping[int, Finding]) -> str | None:
    def told(case: int) -> str:
        _, difference, quantity = findings[case]
        record = session.plan.excitations[cases.records[case]].name
        amount = f"{100 * difference:.2g} % in" if np.isfinite(difference) else "a different"
        named = f"case {case} ({record} × {cases.scale_factors[case]:.4g})"
        return f"{amount} {quantity} of {named}" if quantity else named

    settled = [case for case, each in findings.items() if each.verdict in (AGREES, DIFFERS)]
    for case in (case for case in findings if case not in settled):
        _log.warning("The audit could not judge a case (%s): %s.", findings[case][0], told(case))
    cure = "Do not use these results: run the study with --engine opensees."
    if not settled:
        return f"{session.path}: OpenSees confirmed none of the fast engine's cases. {cure}"
    worst = max(settled, key=lambda case: findings[case].difference)
    gist = f"The largest difference is {told(worst)}, and {100 * TOLERANCE:g} % is allowed."
    if findings[worst].verdict == DIFFERS:
        return f"{session.path}: the fast engine failed its audit by OpenSees. {gist} {cure}"
    _log.info("Audit passed: OpenSees reran %d of the analyses. %s", len(settled), gist)
    return None
