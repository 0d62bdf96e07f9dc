"""What a results file says of the study that made it."""

import hashlib
import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from spinewall import __version__
from spinewall.engines.opensees.loader import solver_version
from spinewall.files.paths import seen_from
from spinewall.motions.intensity import excitation_spectra, intensity
from spinewall.motions.tables import event_columns
from spinewall.store.changes import input_table
from spinewall.store.modes import put_modes
from spinewall.study.defaults import defaults_table
from spinewall.study.keys import solver
from spinewall.study.parameters import parameter_table
from spinewall.study.plan import Plan
from spinewall.study.solution_keys import SolutionKeys
from spinewall.table import Table

_PERIODS = np.geomspace(0.02, 10.0, 100)  # s, of the stored spectra


def attributes_of(plan: Plan, engine: str, results: Path, caveats: list[str]) -> dict[str, str]:
    hashes = [each.fingerprint for each in plan.variants]
    hashes += [each.fingerprint for each in plan.excitations]
    content = _json([plan.table, hashes, engine, solver()])
    unset = {key for key in SolutionKeys.model_fields if getattr(plan.study.analysis, key) is None}
    return {
        "study_name": plan.path.name if plan.in_file else "Study made in Python",
        "study_path": seen_from(results.parent, plan.path.name, plan.folder) * plan.in_file,
        "caveats": _json(caveats),
        "study": _json(plan.table),
        "analysis": _json(plan.study.analysis.model_dump(exclude=unset) | {"engine": engine}),
        "limits": _json(plan.limits),
        "revision": hashlib.sha256(content.encode()).hexdigest()[:16],
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "spinewall_version": __version__,
        "opensees_version": solver_version(),
        "solver": solver(),
    }


def tables_of(plan: Plan, results: Path, stored: Table | None = None) -> dict[str, Table]:
    """`stored` is an earlier table of records, whose spectra need not be computed again."""
    return {
        "buildings": _buildings(plan),
        "parameters": parameter_table(plan.variants),
        "records": _records(plan, stored),
        "levels": _levels(plan),
        "defaults": defaults_table(plan.study, plan.table),
        "inputs": input_table(plan.inputs, results),
    }


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def _buildings(plan: Plan) -> Table:
    table, variants = Table(), plan.variants
    table.put("name", [variant.name for variant in variants])
    table.put("system", [variant.building.system for variant in variants])
    table.put("input", [_json(variant.table) for variant in variants])
    table.put("resolved", [_json(v.building.model_dump(warnings=False)) for v in variants])
    table.put("fingerprint", [variant.fingerprint for variant in variants])
    put_modes(table, plan.modes)
    table.put("fitted_periods", plan.fitted_ranges, "s")
    return table


def _records(plan: Plan, stored: Table | None) -> Table:
    table, every = Table(), plan.excitations
    sources = ["; ".join(dict.fromkeys(m.source for m in each.components)) for each in every]
    table.put("name", [each.name for each in every])
    table.put("source", sources)
    table.put("hash", [each.fingerprint for each in every])
    table.put("dt", [each.dt for each in every], "s")
    table.put("npts", [each.samples for each in every], "1")
    table.put("pga", intensity(every, "pga", 1.0)[0], "m/s^2")
    peaks = np.zeros((2, len(every), 2))  # along the main direction, and across it
    for place, each in enumerate(every):
        rows = each.accelerations()
        velocities = np.cumsum(rows[:, 1:] + rows[:, :-1], axis=1) * each.dt / 2
        peaks[:, place, : len(rows)] = [np.abs(part).max(axis=1) for part in (rows, velocities)]
    table.put("peak_ground_acceleration", peaks[0], "m/s^2")
    table.put("peak_ground_velocity", peaks[1], "m/s")
    events = event_columns([each.components for each in every])
    table.put("event", events["event"])
    table.put("magnitude", events["magnitude"], "1")
    table.put("distance", events["distance"], "m")
    table.put("suite_factor", [each.components[0].suite_factor for each in every], "1")
    kind = plan.study.scaling.pair_spectrum if plan.study.scaling else "geomean"
    table.put("pair_spectrum", [kind if len(each.components) > 1 else "" for each in every])
    # Spectra from before the column pair_spectrum also lack the free vibration after the record.
    if stored and all(
        name in stored.columns and np.array_equal(stored.columns[name], table.columns[name])
        for name in ("hash", "pair_spectrum")
    ):
        table.put("spectrum", stored.columns["spectrum"], "m/s^2")
    else:
        table.put("spectrum", excitation_spectra(every, _PERIODS, pair_spectrum=kind), "m/s^2")
    table.put("spectrum_periods", np.tile(_PERIODS, (len(every), 1)), "s")
    return table


def _levels(plan: Plan) -> Table:
    table, scaling = Table(), plan.study.scaling
    names = scaling.level_names if scaling else ()
    targets = np.full((len(names), _PERIODS.size), np.nan)
    matched = plan.study.records.target
    if scaling and (scaling.has_targets or matched):
        for row, name in zip(targets, names, strict=True):
            if target := scaling.target(name, matched):
                shortest, longest = target.period_range
                inside = (shortest <= _PERIODS) & (longest >= _PERIODS)
                row[inside] = target.acceleration(_PERIODS[inside])
    table.put("name", np.array(names, str))
    table.put("records", np.array(plan.record_counts[: len(names)], np.int64), "1")
    table.put("target", targets, "m/s^2")
    return table
