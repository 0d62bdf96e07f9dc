"""How the response changes with the swept keys of a study."""

from collections.abc import Iterator

from spinewall.report import reading
from spinewall.report.blocks import MOST_ROWS, Block, picture
from spinewall.report.labels import in_sentence
from spinewall.report.plots.sweep import plot_heat_map, plot_sweep
from spinewall.report.sections.comparison import MOST_COMPARED
from spinewall.report.sections.verdict import ranked
from spinewall.report.slices import Sweep
from spinewall.store.results import Results

_MOST_PARAMETERS, _MOST_MAPS = 4, 2


def trends(results: Results) -> Iterator[Block]:
    """In the response and at the level that govern."""
    count = len(results.table("buildings"))
    if count == 1 or reading.is_ida(results) or not results.summary()["count"].any():
        return
    worst = ranked(results.summary()).iloc[0]
    quantity, level = str(worst["quantity"]), str(worst["level"])
    largest = worst["judged_by"] == "max" and worst["limit"] >= 0
    what = (
        f"{'Largest' if largest else 'Mean'} {in_sentence(quantity, results.columns()[quantity])}"
    )
    sweep = Sweep.of(results)
    partners = {x: sweep.partner(x) for x in sweep.parameters[:_MOST_PARAMETERS]}
    curves = {x: by for x, by in partners.items() if sweep.slices(x, by)}
    if count > MOST_ROWS or (not curves and count > MOST_COMPARED):
        figure = plot_sweep(results, quantity=quantity, level=level)
        yield picture(figure, f"{what} of each of the {count:,} buildings, in the study's order.")
    for x, by in curves.items():
        parts = sweep.slices(x, by)
        caption = f"{what} against {x}. Each point is one building."
        if (drawn := sum(map(len, parts))) < count:
            caption += f" {drawn:,} of the {count:,} are drawn."
        yield picture(plot_sweep(results, x, by, quantity, level), caption)
    for x, y in sweep.grids()[:_MOST_MAPS]:
        figure = plot_heat_map(results, x, y, quantity, level)
        yield picture(figure, f"{what} over {x} and {y}. A white cell has no result.")
