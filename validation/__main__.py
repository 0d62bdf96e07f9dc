"""Computes the subjects of docs/validation.md that are named, or all. Fails if a value misses."""

import importlib
import sys

from validation import page

# Each subject's module, and what its findings show not to agree.
SUBJECTS = {
    "reference": "",
    "engines": "",
    "frames": "",
    "frames_beam": "The hinge dissipates much more energy than the tested beam",
    "walls": "The hinge dissipates much more energy than the tested wall",
    "yang": "The paper's BRB area and its drift at yield. Its method misses its own drift limits "
    "under motions that follow the spectrum",
    "sizing": "A refined design can still collapse under a motion that the search never saw",
    "chen": "Three of the paper's conclusions. The modal estimates of the spine's shear are low",
    "ishac": "The static rotation of Table 13, and the bimoment by SRSS of Table 14",
    "fema_p695_collapse": "",
    "fema_p695_records": "",
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SUBJECTS):
        sys.exit(f"{min(unknown)} is not a subject. Choose from: {', '.join(SUBJECTS)}.")
    modules = {name: importlib.import_module(f"validation.{name}") for name in SUBJECTS}
    missed = []
    for name in names or SUBJECTS:
        print(name, flush=True)
        found = modules[name].comparisons()
        sections = {page.title_of(modules[name]): page.section(modules[name], found)}
        page.write_page({modules[each]: text for each, text in SUBJECTS.items()}, sections)
        missed += [f"{name}: {page.line(each)}" for each in found if not each.holds]
    sys.exit("\n".join(missed) or None)


if __name__ == "__main__":
    main(sys.argv[1:])
