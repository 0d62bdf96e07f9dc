"""Tells of results that are older than an edit of their study or of its models."""

import json
import logging
from contextlib import suppress
from pathlib import Path
from typing import Any

from spinewall.errors import InputError
from spinewall.files.toml import read_table
from spinewall.store.results import Results
from spinewall.study.variants import model_tables


def warn_of_changes(results: Results) -> None:
    """Only the study beside the results is looked at, and no code of a script is run."""
    study = results.path.parent / Path(results.attributes["study_name"]).name
    # Results are often sent on without their inputs, which is no reason to warn.
    with suppress(InputError, OSError):
        if edited := _first_edited(results, study):
            logging.getLogger("spinewall").warning(
                "%s has changed since these results were computed. Run %s again.", edited, study
            )


def _first_edited(results: Results, study: Path) -> Path | None:
    if _as_stored(table := read_table(study)) != results.study:
        return study
    stored = results.table("buildings").columns["input"]
    for (model, now), then in zip(model_tables(table, study), stored, strict=True):
        if _as_stored(now) != json.loads(then):
            return model
    return None


def _as_stored(table: dict[str, Any]) -> Any:
    return json.loads(json.dumps(table, default=str))
