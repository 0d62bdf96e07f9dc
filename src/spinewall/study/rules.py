"""The rules of a study's design code that can be checked before any analysis."""

import logging
from collections.abc import Iterator

import numpy as np

from spinewall.codes.rules import rules_named
from spinewall.codes.rules.rule import Finding, Outcome, Shaking, not_checked, place_of, worst
from spinewall.study.fitted_range import fitted_range, vibration_of
from spinewall.study.plan import Cases, Plan
from spinewall.table import Table

MOST_CHECKED = 200  # buildings; each needs spectra and elastic analyses of its own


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
    table = Table()
    table.put("rule", list(found))
    table.put("outcome", [str(finding.outcome) for finding in found.values()])
    table.put("finding", [finding.text for finding in found.values()])
    return table


def _shakings(plan: Plan, cases: Cases) -> Iterator[tuple[Shaking, str]]:
    scaling, records = plan.study.scaling, plan.study.records
    assert scaling
    matched = records.match.spectrum if records.match else None
    sites = {
        level: scaling.spectra.get(level) or scaling.at_level(level).spectrum or matched
        for level in scaling.level_names
    }
    every = tuple(site for site in sites.values() if site)
    several = len(plan.variants) > 1, len(sites) > 1
    cases = cases[cases.buildings < MOST_CHECKED]
    for building in np.unique(cases.buildings).tolist():
        own, vibration = cases[cases.buildings == building], vibration_of(plan.modes[building])
        fitted = fitted_range(plan.study, plan.table, plan.modes[building])
        for level, site in sites.items():
            rows = own[own.levels == level]
            excitations = tuple(plan.excitations[record] for record in rows.records)
            target = scaling.target(level, records.target)
            modified = len(excitations) * bool(matched)  # [records.match] changes all of them
            shaking = Shaking(
                vibration, excitations, rows.scale_factors, site, target, fitted, modified, every
            )
            yield shaking, place_of(building, level, *several)
