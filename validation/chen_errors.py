"""The errors of MPA and RSA, and the steps of the methods from which they come."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

import spinewall
from spinewall.methods.estimates.estimates import PEAK_UNITS, Estimates
from spinewall.methods.estimates.linearization import Peak, peak
from spinewall.methods.estimates.statics import Statics
from spinewall.motions.intensity import excitation_spectra
from spinewall.motions.motion import Excitation
from spinewall.systems.spine.model import Spine
from spinewall.units import Array
from validation.chen_study import PARAMETERS, Study, labelled

DAMPING = 0.02
STEPS = ("spectrum", "linearization", "rest")


def errors(study: Study, found: Estimates) -> pd.DataFrame:
    """For each building, its PARAMETERS and each estimate over the time histories' mean.

    The ratio of roof displacements is the product of the three STEPS. They take the first mode's
    oscillator from the code's spectrum to that of the motions, and on to its own time histories.
    """
    rows = labelled(found.rows().query("mode == 'combined'")).reset_index(drop=True)
    first = [each.modes[0].oscillator for each in found.each]
    on_target = np.array([each.deformation for each in first])
    on_motions, shaken = _on_spectrum_of(study.motions, first), shaken_peaks(study.motions, first)
    rows["spectrum"], rows["linearization"] = on_target / on_motions, on_motions / shaken
    rows = rows.drop_duplicates(PARAMETERS).set_index(PARAMETERS)
    rows[list(PEAK_UNITS)] /= study.buildings.set_index(PARAMETERS).loc[
        rows.index, list(PEAK_UNITS)
    ]
    rows["rest"] = rows["roof_displacement"] / rows["spectrum"] / rows["linearization"]
    return rows.reset_index()


def _on_spectrum_of(motions: Sequence[Excitation], oscillators: Sequence[Peak]) -> Array:
    periods = np.geomspace(0.1, 10, 400)
    mean = excitation_spectra(motions, periods, DAMPING).mean(axis=0)
    peaks = (
        peak(o.capacity, lambda at: np.interp(at, periods, mean), DAMPING) for o in oscillators
    )
    return np.array([each.deformation for each in peaks])


def shaken_peaks(motions: Sequence[Excitation], oscillators: Sequence[Peak]) -> Array:
    """The mean peak of each bilinear oscillator under the motions, by central differences."""
    frequency = np.array([2 * np.pi / each.period for each in oscillators])
    yielding = np.array([each.deformation / each.ductility for each in oscillators])
    hardening = np.array([each.capacity.bilinear(each.deformation)[1] for each in oscillators])
    peaks = np.zeros((len(motions), len(oscillators)))
    for motion, largest in zip(motions, peaks, strict=True):
        now, before, elastic = np.zeros((3, len(oscillators)))
        viscous = DAMPING * frequency * motion.dt
        for ground in np.pad(motion.accelerations()[0], (0, round(10 / motion.dt))):
            force = frequency**2 * (hardening * now + (1 - hardening) * elastic)
            after = 2 * now - (1 - viscous) * before - motion.dt**2 * (ground + force)
            before, now = now, after / (1 + viscous)
            elastic = np.clip(elastic + now - before, -yielding, yielding)
            np.maximum(largest, np.abs(now), out=largest)
    return peaks.mean(axis=0)


def elastic_steps(study: Study, building: Spine, row: pd.Series) -> pd.DataFrame:
    """A building without BRCs: its estimates over its time histories, as each shortcut is undone.

    Both methods are then a plain SRSS, so the last row's error is that of the SRSS itself.
    """
    modes = spinewall.natural_modes(building, building.stories).table
    periods, statics = modes["period"].to_numpy(), Statics(building.model())
    each_mode = [statics.responses(shape) for shape in statics.shapes]
    own_damping = np.array(
        [
            excitation_spectra(study.motions, [period], min(damping, 0.9)).mean()
            for period, damping in zip(periods, modes["damping_ratio"], strict=True)
        ]
    )
    target = spinewall.design_spectrum("japan", level=2, soil=2)
    demands = {
        "As in the paper": target.acceleration(periods[:3], DAMPING),
        "On the motions' spectrum": excitation_spectra(study.motions, periods[:3], DAMPING).mean(0),
        "and each mode's Rayleigh damping": own_damping[:3],
        "and every mode": own_damping,
    }

    def ratio(demand: Array, name: str) -> float:
        deformations = demand / statics.stiffnesses[: demand.size]
        peaks = [each[name] * d for each, d in zip(each_mode, deformations, strict=False)]
        return np.linalg.norm(peaks, axis=0).max() / row[f"max_{name}"]

    names = ("idr", "spine_shear")
    return pd.DataFrame({n: {step: ratio(d, n) for step, d in demands.items()} for n in names})
