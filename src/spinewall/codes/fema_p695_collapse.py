"""The formulas by which FEMA P695 (2009) turns a collapse margin into a verdict, in SI.

`fema_p695` takes a second to import, so each function imports it when it is called.
"""

import math
import warnings

from spinewall.units import GRAVITY

PERIOD_COEFFICIENTS = {  # Ct and x of ASCE 7-05, Table 12.8-2, for a height in feet
    "steel-moment-frame": (0.028, 0.8),
    "concrete-moment-frame": (0.016, 0.9),
    "eccentrically-braced-frame": (0.03, 0.75),
    "other-system": (0.02, 0.75),
}
PERIOD_RANGE = (0.25, 4.0)  # s; of the archetypes for which the method is written
INDIVIDUAL_PROBABILITY, GROUP_PROBABILITY = 0.2, 0.1  # of collapse under the MCE, Section 7.5
PAIR_FACTOR = 1.2  # on the margin of a three-dimensional analysis, Section 6.4.5
FULL_DUCTILITY = 8.0  # beyond it neither the shape factor nor the uncertainty changes
ULTIMATE_STRENGTH = 0.8  # the share of the peak at which δu is read, Section 6.3
_FOOT = 0.3048


def code_period(height: float, kind: str, category: str) -> float:
    """T = Cu·Ta, at least 0.25 s (Eq. 5-5)."""
    from fema_p695 import fundamental_period

    return float(fundamental_period(height / _FOOT, *PERIOD_COEFFICIENTS[kind], category))


def design_base_shear(mass: float, modification: float, period: float, category: str) -> float:
    """V = Cs·W for a response modification coefficient R (Section 5.2)."""
    from fema_p695 import seismic_response_coeff

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a period over 4 s, which the evaluation reports
        return float(seismic_response_coeff(modification, period, category)) * mass * GRAVITY


def effective_yield_displacement(c0: float, strength: float, mass: float, period: float) -> float:
    """δy,eff of the roof (Eq. 6-7). `period` is the longer of T and T1."""
    return c0 * strength / mass * (period / (2 * math.pi)) ** 2


def spectral_shape_factor(
    period: float, ductility: float, category: str, near_field: bool = False
) -> float:
    """SSF by Appendix B, from which Tables 7-1a and 7-1b are made."""
    from fema_p695 import ssf

    records = "nearfield" if near_field else "farfield"
    ductility = min(max(ductility, 1), FULL_DUCTILITY)
    # Floats, since the package gives its result the type of its argument and so truncates.
    return float(ssf(float(period), float(ductility), category, records))


def total_uncertainty(
    design_requirements: str, test_data: str, modeling: str, ductility: float
) -> float:
    """β_TOT (Eqs. 7-2 and 7-5), to the nearest 0.025 as in Tables 7-2."""
    from fema_p695 import beta_total

    return float(beta_total(design_requirements, test_data, modeling, max(ductility, 1.0)))


def acceptable_acmr(uncertainty: float, probability: float) -> float:
    """The ACMR at which collapse under the MCE has this probability (Table 7-3)."""
    from fema_p695 import acmrxx

    return float(acmrxx(uncertainty, probability))
