"""The performance objectives of Yang et al. (2020), and the level that controls each."""

from collections.abc import Mapping

from spinewall.codes import gb50011

ELASTIC_DRIFT, PLASTIC_DRIFT = gb50011.DRIFT_LIMITS["frame"]


def drift_limits(
    performance: int, elastic: float = ELASTIC_DRIFT, plastic: float = PLASTIC_DRIFT
) -> dict[str, float]:
    """Table 2. Where it says far smaller, smaller or slightly larger than δe, the limit is δe."""
    limits = {
        1: (elastic, elastic, elastic),
        2: (elastic, elastic, 2 * elastic),
        3: (elastic, 2 * elastic, 4 * elastic),
        4: (elastic, 3 * elastic, 0.9 * plastic),
    }[performance]
    return dict(zip(gb50011.LEVELS, limits, strict=True))


def controlling_level(limits: Mapping[str, float], shaking: Mapping[str, float]) -> str:
    """Table 3: drift grows in step with the PGA, so the least drift for each unit of it controls.

    Of levels that tie, it is the strongest.
    """
    return min(
        limits, key=lambda name: (float(f"{limits[name] / shaking[name]:.9g}"), -shaking[name])
    )
