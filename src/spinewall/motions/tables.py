"""The measures and spectra of motions as rows, in SI."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from spinewall.errors import InputError
from spinewall.motions import intensity
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.motions.spectra import pseudo_accelerations
from spinewall.motions.target import DesignSpectrum

MOST_ROWS = 5_000_000
_UNITS = {
    **dict.fromkeys(("dt", "duration", "significant_duration", "period"), "s"),
    **dict.fromkeys(("pga", "sa_t1", "average_sa", "psa", "target"), "m/s^2"),
    **dict.fromkeys(("pgv", "arias_intensity", "psv"), "m/s"),
    "sd": "m",
}


def record_table(motions: Sequence[GroundMotion], period: float | None = None) -> pd.DataFrame:
    """One row of measures for each motion; with a building's `period`, Sa(T1) and average Sa."""
    rows = pd.DataFrame(
        {
            "name": motion.name,
            "npts": motion.acceleration.size,
            "dt": motion.dt,
            "duration": motion.duration,
            "pga": motion.pga,
            "pgv": intensity.peak_velocity(motion),
            "arias_intensity": intensity.arias_intensity(motion),
            "significant_duration": intensity.significant_duration(motion),
            "vertical": motion.vertical,
        }
        for motion in motions
    )
    if period is not None:
        singles = [Excitation(motion.name, (motion,)) for motion in motions]
        for measure in ("sa_t1", "average_sa"):
            rows[measure] = intensity.intensity(singles, measure, period)[0]
    rows["recording"] = [motion.recording for motion in motions]
    rows["source"] = [motion.source for motion in motions]
    return _with_units(rows)


def spectrum_table(
    motions: Sequence[GroundMotion],
    periods: ArrayLike,
    damping: float = 0.05,
    target: DesignSpectrum | None = None,
) -> pd.DataFrame:
    """Sd, PSV and PSA for each motion and period, and the target where it is defined."""
    periods = np.array(periods, dtype=float).ravel()
    if len(motions) * periods.size > MOST_ROWS:
        raise InputError(f"That is over the limit of {MOST_ROWS:,} rows. Ask for fewer periods.")
    psa = pseudo_accelerations(motions, periods, damping).ravel()
    every = np.tile(periods, len(motions))
    rows = pd.DataFrame(
        {
            "name": np.repeat([motion.name for motion in motions], periods.size),
            "period": every,
            "sd": psa * (every / (2 * np.pi)) ** 2,
            "psv": psa * every / (2 * np.pi),
            "psa": psa,
        }
    )
    if target is not None:
        inside = np.clip(every, *target.period_range)
        rows["target"] = np.where(inside == every, target.acceleration(inside, damping), np.nan)
    return _with_units(rows)


def _with_units(rows: pd.DataFrame) -> pd.DataFrame:
    rows.attrs["units"] = {name: _UNITS[name] for name in rows.columns if name in _UNITS}
    return rows
