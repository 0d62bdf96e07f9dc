"""Checks of a record's values against its header, and against what earthquakes produce."""

import numpy as np

from spinewall.errors import InputError
from spinewall.motions.readers.channel import Channel, Peak
from spinewall.motions.stated import unit_size
from spinewall.units import GRAVITY, Array

HIGHEST_PEAK = 5 * GRAVITY  # the strongest on record is about 4 g
_RARE_PEAK = 2 * GRAVITY  # a handful of records exceed it
_WEAK_PEAK = 0.005 * GRAVITY  # barely felt, and about what m/s² give when they are read as gal
_USUAL_PEAKS = (0.03 * GRAVITY, 1.5 * GRAVITY)
_USUAL_UNITS = {"g": GRAVITY, "m/s^2": 1.0, "cm/s^2": 0.01, "mm/s^2": 0.001}
_FEWEST_SAMPLES = 50  # for a value to be judged against the rest


def check_peak(channel: Channel, size: float) -> None:
    """Refuses a peak that is impossible, or that shows the given unit to be wrong."""
    largest = float(np.abs(channel.values).max(initial=0))
    for peak in () if channel.units else channel.peaks:
        if peak.unit and not _reaches(channel.values * size / unit_size(peak.unit), peak):
            for unit, other in _USUAL_UNITS.items():
                if _reaches(channel.values * other / unit_size(peak.unit), peak):
                    raise InputError(
                        f"the header states a peak of {peak.value:g} {peak.unit}, which the values "
                        f"reach if they are in {unit}, but not in the units that you gave. "
                        "Correct the units, or the header."
                    )
    if not 0 < largest * size <= HIGHEST_PEAK:
        cure = _spike(channel.values, None) or _unit_slip(largest) or "Check the units and values."
        cure = cure[0].upper() + cure[1:]
        raise InputError(
            f"a peak of {largest * size / GRAVITY:.4g} g is not possible for a ground motion, "
            f"which lies above 0 and up to {HIGHEST_PEAK / GRAVITY:g} g. {cure}"
        )


def doubts(channel: Channel, size: float, dt: float, form: str) -> list[str]:
    """The warnings about the values of a channel, in a file of this format."""
    # Networks state their units rightly. People write text, and paste PEER's header over it.
    from_network = bool(channel.units) and form not in ("text", "xlsx")
    trusted_unit = from_network and form != "PEER"
    weakest = 0 if from_network or channel.vertical else _WEAK_PEAK
    values, found = channel.values, []
    largest, confirmed = float(np.abs(values).max()), trusted_unit
    for peak in channel.peaks:
        in_its_unit = values * size / unit_size(peak.unit) if peak.unit else values
        # Text files often quote the peak in g, whatever the unit of their values.
        in_g = not (peak.unit or trusted_unit) and _reaches(values * size / GRAVITY, peak)
        if _reaches(in_its_unit, peak) or in_g:
            confirmed = confirmed or bool(peak.unit)
        elif peak.value:
            unit = f" {peak.unit}" if peak.unit else ""
            found.append(
                f"the header states a peak of {peak.value:g}{unit}, but the values reach "
                f"{np.abs(in_its_unit).max():g}{unit}. Check the file."
            )
    held, stated = values.size * dt, channel.duration
    if stated and abs(held - stated) > max(0.02 * stated + 2 * dt, 1.0):
        found.append(
            f"the header states a duration of {stated:g} s, but the values fill {held:g} s. "
            "Check the time step, and that the file is complete."
        )
    if spike := _spike(values, dt):
        found.append(spike)
    elif not confirmed and not weakest <= largest * size <= _RARE_PEAK:
        how = "more than almost any earthquake" if largest * size > _RARE_PEAK else "barely felt"
        found.append(
            f"its PGA is {largest * size / GRAVITY:.3g} g, which is {how}. "
            f"{_unit_slip(largest) or 'Check the units.'}"
        )
    if abs(values.mean()) > 0.2 * values.std():
        found.append("the values do not swing about zero. Check that its baseline is corrected.")
    return found


def _reaches(values: Array, peak: Peak) -> bool:
    """Whether the largest or the smallest value is the stated peak."""
    extremes = np.abs([values.max(), values.min()])
    return bool((np.abs(extremes - peak.value) <= 0.02 * extremes + 2 * peak.rounding).any())


def _unit_slip(largest: float) -> str:
    """A sentence on the units in which this largest value would be an ordinary PGA."""
    likely = [
        f"{largest * size / GRAVITY:.3g} g if the values are in {unit}"
        for unit, size in _USUAL_UNITS.items()
        if _USUAL_PEAKS[0] <= largest * size <= _USUAL_PEAKS[1]
    ]
    return f"Check the units: it would be {', or '.join(likely)}." if likely else ""


def _spike(values: Array, dt: float | None) -> str:
    """A sentence on the few values that stand far outside the rest, if there are any."""
    if values.size < _FEWEST_SAMPLES:
        return ""
    sizes = np.abs(values - np.median(values))
    most = min(max(values.size // 100, 3), 50)
    order = np.argpartition(-sizes, most)[: most + 1]
    order = order[np.argsort(-sizes[order], kind="stable")]
    padded = np.pad(sizes, 1)
    for count in range(1, most + 1):
        top, rest = order[:count], sizes[order[count]]
        ratio = sizes[top[-1]] / rest if rest else 0
        # A sharp but true peak reaches 1.6 times the next (Kaikōura, 2016), and a pair of them
        # 2.1 times (Cape Mendocino, 1992). Both stand within strong shaking.
        neighbours = (np.maximum(padded[top], padded[top + 2]) / sizes[top]).max() if ratio else 1
        around = np.delete(sizes[max(top[0] - 25, 0) : top[0] + 26], min(top[0], 25))
        in_calm = count == 1 and ratio > 1.2 and around.max() < 0.2 * sizes[top[0]]
        lone = ratio > (1.8 if count == 1 else 2.5) and neighbours < 0.5
        if in_calm or lone or ratio > 3:
            at = int(top[0])
            when = "" if dt is None else f" (at {at * dt:g} s)"
            others = f", with {count - 1} more like it," if count > 1 else ""
            return (
                f"sample {at + 1:,}{when} is {values[at]:g}, which{others} is far outside the "
                f"rest: they stay within {np.abs(np.delete(values, top)).max():g}. "
                "Check that it is a sample, and not a spike or a number from the header."
            )
    return ""
