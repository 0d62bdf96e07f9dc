"""ASCE 7-16, Chapter 16: nonlinear response history analysis."""

from dataclasses import replace

import numpy as np

from spinewall.codes.rules import checks
from spinewall.codes.rules.rule import (
    Finding,
    Outcome,
    Range,
    Responses,
    Rule,
    Rules,
    Shaking,
    Vibration,
    met_if,
    not_checked,
)

_MASS_SHARE = 0.9
_FLOOR, _FLOOR_IF_MATCHED = 0.9, 1.1
_MOST_DAMPING = 0.025


def period_range(building: Vibration) -> Range:
    """Section 16.2.3.1, with the first mode in each direction."""
    first = np.append(building.t1, building.periods[building.mass_ratios[1:].argmax(axis=1)])
    shortest = min(0.2 * first.min(), building.periods[_main_modes(building) - 1])
    return float(shortest), 2 * float(first.max())


def _main_modes(building: Vibration) -> int:
    """How many of the lowest modes move 90 % of the mass in each direction; else all of them."""
    enough = (building.mass_ratios.cumsum(axis=1) >= _MASS_SHARE).all(axis=0)
    return int(enough.argmax()) + 1 if enough.any() else building.periods.size


def _has_the_mce(shaking: Shaking) -> Finding:
    if reaching := checks.levels_reaching(shaking.levels, "mce"):
        level = min(reaching, key=lambda each: each.share_of("mce"))
        share = checks.percent_down(level.share_of("mce"))
        return met_if(True, f'The target of the level "{level.name}" is {share} of the MCE.')
    if not all(each.site and each.site.code in ("asce7", "p695") for each in shaking.levels):
        return not_checked("The study does not say which level is the MCE.")
    level = max(shaking.levels, key=lambda each: each.share_of("mce"))
    assert level.site
    share = checks.percent_down(level.share_of("mce"))
    cures = ['the spectrum level = "mce"'] * (level.site.level_names[0] != "mce")
    cures += ["the level the multiple 1"] * (level.multiple < 1)
    text = f'The target of the strongest level, "{level.name}", is only {share} of the MCE.'
    return met_if(False, text, cure=f"Give {', and '.join(cures)}.")


def _has_pairs(shaking: Shaking) -> Finding:
    if shaking.building.mass_ratios.shape[0] == 1:
        return not_checked("The model is planar, so each component is scaled and run alone.")
    paired = all(len(each.components) == 2 for each in shaking.excitations)
    text = "Pairs are applied." if paired else "Single components are applied."
    return met_if(paired, text, cure="Set pairs = true.")


def _covers_the_range(shaking: Shaking) -> Finding:
    assert _COVERED.before
    finding = _COVERED.before(shaking)
    if finding.outcome is Outcome.MET and shaking.building.mass_ratios.sum(1).min() < _MASS_SHARE:
        return not_checked(f"{finding.text} The known modes move less than 90 % of the mass.")
    return finding


def _above_the_floor(shaking: Shaking) -> Finding:
    needed = period_range(shaking.building)
    if shaking.modified:
        return checks.above_the_floor(shaking, needed, _FLOOR_IF_MATCHED, None)
    return checks.above_the_floor(shaking, needed, _FLOOR, "rotd100")


def _lightly_damped(shaking: Shaking) -> Finding:
    building = shaking.building
    ratios = building.damping_ratios[: _main_modes(building)]
    if not np.isfinite(ratios).all():
        return not_checked("The damping of the modes is not known.")
    most = float(ratios.max())
    text = f"The largest is {100 * most:.3g} %, in mode {ratios.argmax() + 1}."
    return met_if(round(most, 4) <= _MOST_DAMPING, text, -most, "Lower damping.ratio.")


def few_unacceptable(responses: Responses, count: int) -> Finding:
    """Section 16.4.1.1. `count` is the number of unacceptable responses."""
    verb = "is" if count == 1 else "are"
    text = f"{count} of {responses.records} responses {verb} found to be unacceptable."
    largest = float(responses.drifts.max(initial=0))
    rest = " A response beyond the valid range of the model also counts, and this is not checked."
    if responses.drifts.size:
        which = " of the completed analyses" * (responses.drifts.size < responses.records)
        rest += f" The largest drift{which} is {100 * largest:.3g} %."
    margin = -count - largest
    if count > 1 or (count and responses.matched):
        return met_if(False, text + rest, margin)
    if responses.unknown:
        text = f"{responses.unknown} of {responses.records} analyses have no result."
        return not_checked(text + rest, margin)
    if count:
        return not_checked(
            f"{text} That is allowed only in risk categories I and II.{rest}", margin
        )
    return met_if(True, text + rest, margin)


RECORDS = checks.fewest_records(11, confirmed=True)
LEVEL = Rule("Level", "The maximum considered earthquake.", True, _has_the_mce)
PAIRS = Rule("Pairs", "Both horizontal components act together.", False, _has_pairs)
_COVERED = checks.covered_range(
    period_range,
    "From 0.2 T1, or from the period that takes in 90 % of the mass if that is shorter, to 2 T1.",
    confirmed=False,
)
RANGE = replace(_COVERED, before=_covers_the_range)
FLOOR = Rule(
    "Mean spectrum",
    "Not under 90 % of the target. A pair counts by its maximum direction, RotD100. "
    "For matched records 110 %, which is unconfirmed.",
    True,
    _above_the_floor,
)
DAMPING = Rule(
    "Damping", "At most 2.5 %, in the modes that move 90 % of the mass.", False, _lightly_damped
)
DRIFT_LIMIT = checks.drift_limit(
    "Set at the maximum considered earthquake.",
    lambda levels: [checks.levels_reaching(levels, "mce")],
)
MEAN = checks.within_limits("Met by the mean response.", confirmed=True)
UNACCEPTABLE = (
    "A collapse or a failure to converge{}: at most one, and none for matched records or in "
    "risk categories III and IV."
)

RULES = Rules(
    "ASCE 7-16",
    (
        *(RECORDS, checks.own_spectrum("asce7"), LEVEL, PAIRS, RANGE, FLOOR, DAMPING),
        *(DRIFT_LIMIT, MEAN),
        Rule(
            "Unacceptable responses",
            UNACCEPTABLE.format(""),
            False,
            after=lambda responses: few_unacceptable(responses, responses.unacceptable),
        ),
    ),
    {"periods": ["0.2 T1", "2 T1"], "at_least": "90 %", "pair_spectrum": "rotd100"},
    if_matched={"at_least": "110 %", "pair_spectrum": "geomean"},
    period_range=period_range,
    left_out="whether the records suit the site, the valid range of the model, the acceptance "
    "criteria of members, vertical motion, accidental torsion, the linear analysis, or the design "
    "review",
)
