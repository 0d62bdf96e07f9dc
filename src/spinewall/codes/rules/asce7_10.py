"""ASCE 7-10, Chapter 16: seismic response history procedures."""

from spinewall.codes.rules import checks
from spinewall.codes.rules.rule import Range, Rule, Rules, Vibration


def period_range(building: Vibration) -> Range:
    return 0.2 * building.t1, 1.5 * building.t1


RULES = Rules(
    "ASCE 7-10",
    (
        checks.fewest_records(3, confirmed=True),
        checks.own_spectrum("asce7", least="design"),
        checks.covered_range(period_range, "From 0.2 to 1.5 T1.", confirmed=False),
        Rule(
            "Mean spectrum",
            "Not under the target. A pair counts by the SRSS of its components.",
            False,
            lambda each: checks.above_the_floor(each, period_range(each.building), 1.0, "srss"),
        ),
        checks.drift_limit(
            "Set at the design earthquake, or at a stronger one.",
            lambda levels: [checks.levels_reaching(levels, "design")],
        ),
        checks.largest_or_mean(confirmed=True),
    ),
    {"periods": ["0.2 T1", "1.5 T1"], "at_least": "100 %", "pair_spectrum": "srss"},
    period_range=period_range,
    left_out="whether the records suit the site, the strength of members, or the design review",
)
