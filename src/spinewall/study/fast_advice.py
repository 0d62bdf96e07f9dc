"""Tells, in a dry run, whether the fast engine could run a study's scripts."""

import logging
from collections.abc import Sequence

from spinewall.engines.engine import FAST
from spinewall.errors import AnalysisError
from spinewall.study.variants import Variant

_MOST_TRIED = 5


def advise_on_fast_engine(variants: Sequence[Variant]) -> None:
    """Of each model file, only the first building is tried."""
    log = logging.getLogger("spinewall")
    scripts = {each.path: each for each in variants[::-1] if each.building.system == "script"}
    for variant in list(scripts.values())[::-1][:_MOST_TRIED]:
        try:
            reasons = FAST.unsupported(variant.structure)
        except AnalysisError:  # the study is to run in OpenSees, so this must not stop it
            reasons = ["its translation for the fast engine crashed"]
        if reasons:
            lines = "".join(f"\n{reason}." for reason in reasons)
            log.info(
                "%s runs in OpenSees. These keep it from --engine fast:%s", variant.source, lines
            )
        else:
            log.info("%s can also run with --engine fast.", variant.source)
