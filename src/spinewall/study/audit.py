"""Reruns a few of the fast engine's cases in OpenSees, and compares them with what is stored."""

import hashlib
import logging
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinewall.engines import agreement
from spinewall.engines.agreement import TOLERANCE, Row
from spinewall.engines.engine import OPENSEES, Engine
from spinewall.engines.outcomes import Outcomes
from spinewall.engines.solution import Solution, Tolerance
from spinewall.model.model import Model
from spinewall.quantities import FINISHED
from spinewall.store.contents import Contents
from spinewall.store.layout import loaded
from spinewall.study.audit_choice import AT_RANDOM, TRIES, candidates, choose, yielded
from spinewall.study.batches import job_of
from spinewall.study.plan import Cases
from spinewall.study.session import Session
from spinewall.table import Column, Table
from spinewall.units import Array
from spinewall.workers.sandbox import Job, Reply

AGREES, DIFFERS = "agrees", "differs"
# These settle nothing, so the next case of the kind is tried as well.
ON_AN_EDGE, SMALLER_STEPS, NO_ANSWER = "on an edge", "OpenSees cut steps", "OpenSees failed"
_SETTLED = (AGREES, DIFFERS)
# OpenSees's usual tolerance can leave an error near 0.1 % in a stiff hinge. A difference of up to
# _NEAR times the limit is checked with this share of the peak inertia force as its tolerance.
_NEAR, _STRICT = 10, 1e-8
_COMMON = 0.05  # the share of an IDA's analyses that have collapsed when its audit starts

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


class Audit:
    """Call `look` after each round of an IDA, and `finish` after the last analysis."""

    def __init__(self, session: Session, earlier: Mapping[bytes, Finding]) -> None:
        self._session, self._earlier = session, earlier
        self._reasons: dict[int, str] = {}
        self._stored: dict[int, Row] = {}
        self._findings: dict[int, Finding] = {}
        self._started: dict[int, Future[Reply]] = {}

    def look(self) -> None:
        """Once collapses are common, start on the severe cases while the search goes on.

        The choice depends on the results alone, so a run that is repeated makes the same one.
        """
        if self._reasons:
            return
        session, cases = self._session, self._cases()
        with Contents(session.path) as contents:
            if np.mean(contents.column("cases/status") == b"collapsed") < _COMMON:
                return
            wanted = candidates(contents, session.plan, cases)
            del wanted[AT_RANDOM]  # which is chosen from all the cases
            self._take(contents, choose(wanted, cases, {}))
        if session.pool.workers > 1:
            threads = ThreadPoolExecutor(session.pool.workers // 2, "spinewall-audit")
            for case in self._open():
                job = _job(session, cases[[case]], OPENSEES)
                self._started[case] = threads.submit(_reply, session, job)
            threads.shutdown(wait=False)  # leaving the pool ends their jobs

    def finish(self) -> str | None:
        """Store the table "audit" and log its gist. If it fails, return what to tell the user."""
        session, cases, findings = self._session, self._cases(), self._findings
        with Contents(session.path) as contents:
            wanted = candidates(contents, session.plan, cases)
            for depth in TRIES:
                covered = {
                    reason
                    for case, reason in self._reasons.items()
                    if case not in findings or findings[case].verdict in _SETTLED or not depth
                }
                wanted_now = {why: rows for why, rows in wanted.items() if why not in covered}
                self._take(contents, choose(wanted_now, cases, self._reasons, depth))
                self._rerun(cases)
            nonlinear = yielded(contents) | (contents.column("cases/status") == b"collapsed")
        if not findings:  # every analysis failed, which is reported as such
            return None
        findings = {case: findings[case] for case in self._reasons}
        objection = _conclude(session, cases, findings, nonlinear)
        table = _table(session, cases, findings, self._reasons)
        table.put("passed", np.full(len(findings), objection is None))
        table.put("digest", [_digest(self._stored[case]) for case in findings])
        session.put_table("audit", table)
        return objection

    def _cases(self) -> Cases:
        columns = zip(*(vars(part[:]).values() for part in self._session.claimed), strict=True)
        return Cases(*map(np.concatenate, columns))

    def _take(self, contents: Contents, chosen: dict[int, str]) -> None:
        self._reasons |= chosen
        for case, row in _stored_rows(contents, list(chosen)).items() if chosen else ():
            self._stored[case] = row
            if finding := self._earlier.get(_digest(row)):
                self._findings[case] = finding

    def _open(self) -> list[int]:
        """The chosen cases that have no finding yet, the longest first."""
        rows = {case: row for case, row in self._stored.items() if case not in self._findings}
        steps = {
            case: float(r["cases/end_time"] / r["cases/time_step"]) for case, r in rows.items()
        }
        return sorted(rows, key=lambda case: -steps[case])

    def _rerun(self, cases: Cases) -> None:
        session, waiting = self._session, self._open()
        jobs = [(c, _job(session, cases[[c]], OPENSEES)) for c in waiting if c not in self._started]
        replies = dict(session.pool.run(jobs)) if jobs else {}
        for case in waiting:
            reply = replies[case] if case in replies else self._started[case].result()
            self._findings[case] = _judge(session, cases[[case]], self._stored[case], reply)


def _judge(session: Session, case: Cases, stored: Row, reply: Reply) -> Finding:
    """A difference stands unless the case is sensitive, or OpenSees's tolerance caused it."""
    finding = _compare(stored, reply)
    if finding.verdict != DIFFERS:
        return finding
    nudged = _nudged(session, case, agreement.NUDGES)
    if nudged and agreement.on_an_edge(nudged, finding.difference):
        return finding._replace(verdict=ON_AN_EDGE)
    if agreement.fractures_differ(stored, agreement.row_of(reply.value.table, 0)):
        nudged = _nudged(session, case, agreement.FRACTURE_NUDGES)
        if nudged and agreement.fracture_on_an_edge(nudged):
            return finding._replace(verdict=ON_AN_EDGE)
    job = _job(session, case, OPENSEES)
    (batch,) = job.arguments
    if finding.difference > _NEAR * TOLERANCE or not isinstance(batch.structure, Model):
        return finding
    shaking = np.abs(batch.excitations[0].accelerations()).max() * batch.scale_factors[0]
    force = _STRICT * float(shaking * batch.modes.floor_masses.sum())
    strict = replace(batch.settings, solution=Solution(Tolerance("NormUnbalance", force)))
    second = _compare(
        stored, _reply(session, replace(job, arguments=(replace(batch, settings=strict),)))
    )
    return second if second.verdict == AGREES else finding


def _nudged(session: Session, case: Cases, nudges: Array) -> Table | None:
    """The audited engine's results for a case at two multiples of its scale factor."""
    twice = case[[0, 0]]
    cases = replace(twice, scale_factors=twice.scale_factors * nudges)
    found: Outcomes | None = _reply(session, _job(session, cases, session.engine)).value
    return found.table if found else None


def _reply(session: Session, job: Job) -> Reply:
    return dict(session.pool.run([(0, job)]))[0]


def _stored_rows(contents: Contents, chosen: list[int]) -> dict[int, Row]:
    names = [name for name in contents.units if name.startswith(("stories/", "links/"))]
    names += ["cases/key", "cases/status", "cases/end_time", "cases/time_step"]
    table = Table({name: contents.column(name)[chosen] for name in names})
    rows = {case: agreement.row_of(table, row) for row, case in enumerate(chosen)}
    # A row that an older release stored is empty in the columns that were added since.
    return {
        case: {name: values for name, values in row.items() if not _absent(name, values)}
        for case, row in rows.items()
    }


def _absent(name: str, values: Column) -> bool:
    always = name.startswith("cases/") or name in ("stories/idr", "stories/residual_idr")
    return not always and bool(np.isnan(values).all())


def _digest(row: Row) -> bytes:
    text = repr([row[name].tolist() for name in sorted(row)])
    return hashlib.sha256(text.encode()).hexdigest()[:12].encode()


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
    return table


def _conclude(
    session: Session, cases: Cases, findings: Mapping[int, Finding], nonlinear: NDArray[np.bool_]
) -> str | None:
    def told(case: int) -> str:
        _, difference, quantity = findings[case]
        record = session.plan.excitations[cases.records[case]].name
        amount = f"{100 * difference:.2g} % in" if np.isfinite(difference) else "a different"
        named = f"case {case} ({record} × {cases.scale_factors[case]:.4g})"
        return f"{amount} {quantity} of {named}" if quantity else named

    settled = [case for case, each in findings.items() if each.verdict in _SETTLED]
    for case in (case for case in findings if case not in settled):
        _log.warning("The audit could not judge a case (%s): %s.", findings[case][0], told(case))
    cure = "Do not use these results: run the study with --engine opensees."
    if not settled:
        return f"{session.path}: OpenSees confirmed none of the fast engine's cases. {cure}"
    worst = max(settled, key=lambda case: findings[case].difference)
    gist = f"The largest difference is {told(worst)}, and {100 * TOLERANCE:g} % is allowed."
    if findings[worst].verdict == DIFFERS:
        return f"{session.path}: the fast engine failed its audit by OpenSees. {gist} {cure}"
    if nonlinear[list(findings)].any() and not nonlinear[settled].any():
        return f"{session.path}: OpenSees confirmed only cases that stayed elastic. {cure}"
    _log.info("Audit passed: OpenSees reran %d of the analyses. %s", len(settled), gist)
    return None
