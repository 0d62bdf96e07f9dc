"""Draws docs/images/overview.png from the main job: the model, its drifts and a BRB's loops."""

import tempfile
import tomllib
from pathlib import Path

import tomli_w

import spinewall
from spinewall.report import reading
from spinewall.report.plots import elevation, profiles, style

ROOT = Path(__file__).parent.parent
MODEL = ROOT / "models" / "hwbb-12.toml"
LEVEL = "rare"


def run(path, **changes):
    study = tomllib.loads((ROOT / "runs" / "hwbb-12.toml").read_text(encoding="utf-8"))
    study["model"] = str(MODEL)
    for key, values in changes.items():
        study[key] |= values
    path.write_text(tomli_w.dumps(study), encoding="utf-8")
    return spinewall.run_study(path, engine="fast")


def main(folder):
    results = run(folder / "all.toml")
    cases = results.query(f"level == '{LEVEL}'")
    record = cases.nlargest(1, "max_brb_cumulative_ductility")["record"].item()
    one = run(folder / "one.toml", records={"only": [record]}, analysis={"histories": True})
    history = one.history(one.query(f"level == '{LEVEL}'")["case"].item())

    figure, (side, drifts, loops) = style.new_figure(1, 3, width=9, height=3.7)
    style.title(side, "A hinged wall on two BRBs")
    elevation.draw_planar(side, spinewall.load_building(MODEL).model())
    style.label_axis(side.yaxis, "Height", "m", "height")
    side.grid(False)

    style.title(drifts, f"{len(cases)} records at 220 gal")
    limits = {"max_idr": reading.limits_of(results)["max_idr"][LEVEL]}
    profiles.draw_profile(drifts, reading.stories_of(results, cases, ["idr"]), "idr", limits, False)
    style.label_axis(drifts.yaxis, "Floor")

    style.title(loops, f"A BRB under {record}")
    x = history["link_deformation_brb_left"] * style.label_axis(loops.xaxis, "Deformation", "m")
    y = history["link_force_brb_left"] * style.label_axis(loops.yaxis, "Force", "N")
    loops.plot(x, y, color=style.RED, linewidth=0.8)
    style.legend(figure, columns=6)
    print(style.save(figure, ROOT / "docs" / "images" / "overview.png", dpi=110))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
