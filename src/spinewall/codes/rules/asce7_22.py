"""ASCE 7-22, Chapter 16. It is taken to be that of ASCE 7-16, but for two rules."""

import math
from dataclasses import replace

from spinewall.codes.rules import asce7_16, checks
from spinewall.codes.rules.rule import Finding, Outcome, Responses, Rule, Shaking, not_checked

_MOST_DRIFT = 1.5  # of any one record, as a multiple of the limit on the mean


def _has_a_target(shaking: Shaking) -> Finding:
    check = checks.own_spectrum("asce7").before
    assert check
    if (finding := check(shaking)).outcome is Outcome.MET:
        return not_checked(
            "The target is the two-period spectrum, which is allowed only where the multi-period "
            "one is not available."
        )
    return finding


def _few_unacceptable(responses: Responses) -> Finding:
    large = int((responses.drifts > _MOST_DRIFT * responses.drift_limit).sum())
    finding = asce7_16.few_unacceptable(responses, responses.unacceptable + large)
    if math.isnan(responses.drift_limit):
        return finding._replace(text=f"{finding.text} There is no drift limit to compare it with.")
    return finding


RULES = replace(
    asce7_16.RULES,
    title="ASCE 7-22",
    rules=(
        asce7_16.RECORDS,
        Rule("Target spectrum", "The multi-period spectrum of the site.", False, _has_a_target),
        *(asce7_16.LEVEL, asce7_16.PAIRS, asce7_16.RANGE),
        checks.unconfirmed(asce7_16.FLOOR),
        *(asce7_16.DAMPING, asce7_16.DRIFT_LIMIT),
        checks.unconfirmed(asce7_16.MEAN),
        Rule(
            "Unacceptable responses",
            asce7_16.UNACCEPTABLE.format(", or a drift over 150 % of its limit"),
            False,
            after=_few_unacceptable,
        ),
    ),
)
