"""The measures and spectra of motions as rows, in SI."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from spinewall.errors import InputError
from spinewall.motions import intensity
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.motions.pairing import as_excitations
from spinewall.motions.spectra import pseudo_accelerations
from spinewall.motions.target import DesignSpectrum

MOST_ROWS = 5_000_000
_UNITS = {
    **dict.fromkeys(("dt", "duration", "significant_duration", "period"), "s"),
    **dict.fromkeys(("pga", "sa_t1", "average_sa", "psa", "target"), "m/s^2"),
    **dict.fromkeys(("pgv", "arias_intensity", "psv"), "m/s"),
    **dict.fromkeys(("sd", "distance"), "m"),
}


def record_table(motions: Sequence[GroundMotion], period: float | None = None) -> pd.DataFrame:
    """Tabulate the size and the intensity measures of ground motions.

    Args:
        motions: The motions, as `load_suite` or `read_record` gives them.
        period: A building's first period T1, s. It adds the columns `sa_t1` and `average_sa`.

    Returns:
        One row for each motion, in SI: `name`, `npts`, `dt`, `duration`, `pga`, `pgv`,
        `arias_intensity`, `significant_duration`, `vertical`, `recording`, `source`, `event`,
        `magnitude` and `distance`. `attrs["units"]` holds the unit of each column.

    Example:
        >>> import spinewall as sw
        >>> table = sw.record_table(sw.load_suite("p695-far-field:KOBE/NIS"))
        >>> table["name"].tolist(), table["dt"].tolist()
        (['KOBE/NIS000', 'KOBE/NIS090'], [0.01, 0.01])
    """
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
    for name, column in event_columns([[motion] for motion in motions]).items():
        rows[name] = column
    return with_units(rows)


def event_columns(records: Sequence[Sequence[GroundMotion]]) -> dict[str, list[Any]]:
    """The event, magnitude and distance of each component or pair; NaN or empty if unknown."""
    firsts = [components[0] for components in records]
    return {
        "event": [motion.event for motion in firsts],
        "magnitude": [np.nan if m.magnitude is None else m.magnitude for m in firsts],
        "distance": [np.nan if m.distance is None else m.distance for m in firsts],
    }


def spectrum_table(
    motions: Sequence[GroundMotion],
    periods: ArrayLike,
    damping: float = 0.05,
    target: DesignSpectrum | None = None,
    pair_spectrum: str | None = None,
) -> pd.DataFrame:
    """Tabulate the response spectra of ground motions.

    Args:
        motions: The motions, as `load_suite` or `read_record` gives them.
        periods: The natural periods, s.
        damping: The damping ratio, such as 0.05 for 5 %.
        target: A design spectrum to compare with. It adds the column `target`.
        pair_spectrum: "geomean", "srss", "rotd50" or "rotd100", to give one spectrum for the two
            horizontal components of each recording.

    Returns:
        One row for each motion and period: `name`, `period` (s), `sd` (m), `psv` (m/s), `psa`
        (m/s²) and `target` (m/s², or NaN at a period where the target is not defined).

    Example:
        >>> import spinewall as sw
        >>> table = sw.spectrum_table(sw.load_suite("p695-far-field:KOBE/NIS"), [0.5, 1, 2])
        >>> len(table), list(table.columns)
        (6, ['name', 'period', 'sd', 'psv', 'psa'])
    """
    periods = np.array(periods, dtype=float).ravel()
    if len(motions) * periods.size > MOST_ROWS:
        raise InputError(f"That is over the limit of {MOST_ROWS:,} rows. Ask for fewer periods.")
    if pair_spectrum is None:
        names, psa = [m.name for m in motions], pseudo_accelerations(motions, periods, damping)
    else:
        paired = as_excitations(motions, in_pairs=True)
        names = [pair.name for pair in paired]
        psa = intensity.excitation_spectra(paired, periods, damping, pair_spectrum)
    psa, every = psa.ravel(), np.tile(periods, len(names))
    rows = pd.DataFrame(
        {
            "name": np.repeat(names, periods.size),
            "period": every,
            "sd": psa * (every / (2 * np.pi)) ** 2,
            "psv": psa * every / (2 * np.pi),
            "psa": psa,
        }
    )
    if target is not None:
        inside = np.clip(every, *target.period_range)
        rows["target"] = np.where(inside == every, target.acceleration(inside, damping), np.nan)
    return with_units(rows)


def with_units(rows: pd.DataFrame) -> pd.DataFrame:
    rows.attrs["units"] = {name: _UNITS[name] for name in rows.columns if name in _UNITS}
    return rows
