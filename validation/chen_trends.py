"""The conclusions that Chen et al. draw from their time histories, beside ours."""

import math
from collections.abc import Sequence
from pathlib import Path

from validation import chen_claims as claims
from validation import chen_plots as plots
from validation.chen_claims import Claim
from validation.chen_study import Study

PICTURES = {
    "walls": plots.walls,
    "ratios": plots.ratios,
    "joints": plots.joints,
    "two-segments": plots.two_segments,
    "three-segments": plots.three_segments,
}


def verdict(met: Sequence[bool]) -> str:
    return "yes" if all(met) else f"**{sum(met)} of {len(met)}**" if any(met) else "**no**"


def text_table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(line)} |" for line in [head, ["---"] * len(head), *rows])


def table(group: Sequence[Claim], studies: Sequence[Study]) -> str:
    def line(claim: Claim) -> list[str]:
        low, high = claim.bounds
        wanted = f"{low:.2g} to {high:.2g}"
        wanted = f"under {high:g}" if low < 0 else f"over {low:g}" if high == math.inf else wanted
        values = (", ".join(f"{value:.2f}" for value in claim.values(study)) for study in studies)
        return [claim.words, claim.measured, wanted, *values, verdict(claim.met(studies))]

    head = ["The paper", "Our measure", "Should be", *(study.name for study in studies), "Holds"]
    return text_table(head, [line(claim) for claim in group])


def findings(studies: Sequence[Study], images: Path) -> str:
    for name, draw in PICTURES.items():
        plots.save(draw(studies[0]), images / f"spine-{name}.png")
    classic = " *Classic* has El Centro NS, Taft EW and JMA Kobe NS in place of its four records."
    return f"""\
### The parametric study

Of the buildings in runs/spine-study.toml, {len(studies[0].buildings)} differ. Each value is from
their mean peaks under motions matched to Japan's Level 2. *Shipped* is that study's five motions,
and is what the pictures show.{classic * (len(studies) > 1)}

The paper gives most of its results as curves, so we test its statements. We take
"constant" or "similar" to mean within 10 %. Cnt is a continuous spine, Sgt2 and Sgt3 have two and
three segments, and SW is a shear wall. Four values in a cell are for 5, 10, 20 and 30
stories unless the text says otherwise.

### A continuous spine against a shear wall

The four benchmarks, and the same buildings with the spine fixed at its base.

{table(claims.WALLS, studies)}

![Drift, base shear and evenness of Cnt and SW by height](images/spine-walls.png)

### The stiffness of spine and BRCs

{table(claims.SPINES + claims.DAMPERS, studies)}

![Drift and base shear against the two stiffness ratios](images/spine-ratios.png)

The advice of K_s/K_f over 0.3 and K_d/K_f up to 2 holds: those values give most of the benefit.
Above 2 the drift still falls, but more slowly. In our low buildings a stiffer spine lowers the
base shear.

### The height of the joint

{table(claims.HEIGHTS, studies)}

![Drift and base shear against the floor of the joint](images/spine-joints.png)

The base shear changes little near its minimum, so other motions can move the best joint by
several floors.

### Two segments

K_s/K_f is 0.3. The four values are for joints at floors 10 and 15 of 20, and 15 and 23 of 30.
Unless the measure says otherwise, K_d2/K_d1 is 0.5 and the value is the mean for K_d1/K_f of
0.5, 0.8 and 1.

{table(claims.TWO_SEGMENTS, studies)}

![Sgt2 divided by Cnt in drift, base shear and the spine's moment](images/spine-two-segments.png)

A joint lowers the base shear by less than in the paper. The independent model on our assumptions
gives 12 to 18 % too, so the cause is likely to lie in the masses, frame and motions, which we
assume.

### Three segments

In 30 stories. For each lower joint from floor 10 to 20, the best Sgt3 is the one that drifts
least.

{table(claims.THREE_SEGMENTS, studies)}

![The best Sgt3 against Sgt2, and the ductility of its BRCs](images/spine-three-segments.png)

A third segment gains a few per cent at most, so the advice against it holds. Its BRCs stay elastic
when the upper joint is near the roof, and yield when it is lower."""
