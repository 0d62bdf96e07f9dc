"""The rules of a study's design code that can be checked before any analysis."""

import logging
from collections.abc import Iterator

import numpy as np

from spinewall.codes.rules import rules_named
from spinewall.codes.rules.checks import ROUND_OFF, digits_between
from spinewall.codes.rules.rule import (
    Finding,
    Level,
    Outcome,
    Shaking,
    not_checked,
    place_of,
    worst,
)
from spinewall.codes.spectrum import Spectrum
from spinewall.motions.editing import was_cut
from spinewall.study.fitted_range import fitted_range, vibration_of
from spinewall.study.plan import Cases, Plan
from spinewall.table import Table

MOST_CHECKED = 200  # buildings; each needs spectra and elastic analyses of its own
LARGEST_FACTOR = 4  # the commentary of ASCE 7-16 speaks of 0.25 to 4


def checked_rules(plan: Plan, cases: Cases | None) -> Table | None:
    """The worst finding of each rule. Those that are not met are logged."""
    if not plan.study.rules or cases is None:
        return None
    rules, every = rules_named(plan.study.rules), list(_shakings(plan, cases))
    found: dict[str, Finding] = {}
    for rule in rules.rules:
        if rule.before is None:
            continue
        finding = found[rule.name] = worst((rule.before(each), place) for each, place in every)
        if finding.outcome is Outcome.NOT_MET:
            logging.getLogger("spinewall").warning(rules.warning(rule.name, finding.text))
        elif len(plan.variants) > MOST_CHECKED:
            found[rule.name] = not_checked(
                f"Only the first {MOST_CHECKED} buildings were checked. {finding.text}"
            )
    for doubt in _doubts(plan, cases):
        logging.getLogger("spinewall").warning(doubt)
    table = Table()
    table.put("rule", list(found))
    table.put("outcome", [str(finding.outcome) for finding in found.values()])
    table.put("finding", [finding.text for finding in found.values()])
    return table


def _doubts(plan: Plan, cases: Cases) -> Iterator[str]:
    """What no rule forbids, but a reviewer of a code check would ask about."""
    every, duration = plan.excitations, plan.study.records.duration
    if duration and (count := sum(any(map(was_cut, each.components)) for each in every)):
        yield (
            f"{count} of {len(every)} records {'is' if count == 1 else 'are'} cut to {duration:g} "
            "s. That can lower the responses, even if the spectrum is met. For a code check, "
            "remove duration from [records]."
        )
    in_suite = np.array([each.components[0].suite_factor for each in every])
    factors = cases.scale_factors * in_suite[cases.records]
    if count := np.unique(cases.records[factors * ROUND_OFF > LARGEST_FACTOR]).size:
        case = int(factors.argmax())
        largest = f"{factors[case]:.{digits_between(factors[case], LARGEST_FACTOR)}g}"
        yield (
            f"{count} of {len(every)} records {'is' if count == 1 else 'are'} scaled by more than "
            f"{LARGEST_FACTOR}, up to {largest} for {every[cases.records[case]].name} at "
            f'the level "{cases.levels[case]}". Such a record may differ from a real motion of '
            "that strength. Choose stronger records, or select with "
            f"scale_factors = [0.25, {LARGEST_FACTOR}]."
        )


def _shakings(plan: Plan, cases: Cases) -> Iterator[tuple[Shaking, str]]:
    scaling, records = plan.study.scaling, plan.study.records
    assert scaling
    matched = records.match.spectrum if records.match else None
    sites = {
        level: scaling.spectra.get(level) or scaling.at_level(level).spectrum or matched
        for level in scaling.level_names
    }
    multiples = dict(scaling.levels) if scaling.measure in ("factor", "spectrum") else {}
    if scaling.levels and not multiples:  # accelerations, which stand for no level of a code
        described: dict[str, Spectrum | None] = dict.fromkeys(sites)
    else:
        described = sites
    peaks = np.array([max(m.pga for m in each.components) for each in plan.excitations])
    limited, selected = plan.limits.get("max_idr", {}), "select" in plan.table["records"]
    several = len(plan.variants) > 1, len(sites) > 1
    cases = cases[cases.buildings < MOST_CHECKED]
    for building in np.unique(cases.buildings).tolist():
        own, vibration = cases[cases.buildings == building], vibration_of(plan.modes[building])
        fitted = fitted_range(plan.study, plan.table, plan.modes[building])
        by_level = {level: own[own.levels == level] for level in sites}
        levels = tuple(
            Level(
                name,
                described[name],
                multiples.get(name, 1.0),
                float(np.mean(rows.scale_factors * peaks[rows.records])),
                name in limited,
            )
            for name, rows in by_level.items()
        )
        for level, rows in by_level.items():
            excitations = tuple(plan.excitations[record] for record in rows.records)
            target = scaling.target(level, records.target)
            modified = len(excitations) * bool(matched)  # [records.match] changes all of them
            shaking = Shaking(
                vibration,
                excitations,
                rows.scale_factors,
                sites[level],
                target,
                fitted,
                modified,
                levels,
                selected,
            )
            yield shaking, place_of(building, level, *several)
