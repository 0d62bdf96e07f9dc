"""Response spectra of motions, beside a target."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from spinewall.motions.intensity import geometric_mean
from spinewall.motions.motion import GroundMotion
from spinewall.motions.spectra import pseudo_accelerations
from spinewall.motions.target import DesignSpectrum
from spinewall.report.plots import style

_MOST_NAMED = 6


def plot_spectra(
    motions: Sequence[GroundMotion],
    target: DesignSpectrum | None = None,
    periods: tuple[float, float] = (0.02, 10.0),
    damping: float = 0.05,
) -> Figure:
    """Plot the spectra of pseudo-acceleration and of displacement, in two panels.

    More than six motions are drawn as faint lines, with their median.

    Args:
        motions: The ground motions.
        target: A design spectrum to draw beside them.
        periods: The shortest and the longest period, in s.
        damping: The damping ratio.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> figure = sw.plot_spectra(sw.load_suite("p695-far-field")[:2])
    """
    grid = np.geomspace(*periods, 300)
    spectra = pseudo_accelerations(motions, grid, damping)
    figure, (left, right) = style.new_figure(1, 2)
    for axes, words, unit, from_psa in (
        (left, "Pseudo-acceleration", "m/s^2", np.ones(grid.size)),
        (right, "Displacement", "m", (grid / (2 * np.pi)) ** 2),
    ):
        factors = from_psa * style.label_axis(axes.yaxis, words, unit)
        style.label_axis(axes.xaxis, "Period", "s")
        if len(motions) > _MOST_NAMED:
            style.faint_lines(axes, grid, spectra * factors)
            median = geometric_mean(spectra, axis=0) * factors
            axes.plot(grid, median, label="Median", **style.MEAN)
        else:
            for number, (motion, row) in enumerate(zip(motions, spectra, strict=True)):
                look = style.series(number)
                look["linewidth"] = 1.2
                axes.plot(grid, row * factors, label=style.literal(motion.name), **look)
        if target is not None:
            inside = np.clip(grid, *target.period_range) == grid
            wanted = target.acceleration(grid[inside], damping) * factors[inside]
            axes.plot(grid[inside], wanted, label=style.literal(target.name), **style.TARGET)
        axes.set(xlim=periods, ylim=(0, None))
        style.log_scale(axes, "x")
    style.title(left, f"{100 * damping:g} % damping")
    style.legend(figure)
    return figure
