"""Nonlinear time-history analysis of buildings, driven by OpenSees.

The names in `__all__` are the public interface. The modules behind them may change.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

# Each is imported when it is first used, so that `import spinewall` stays quick.
_MODULES = {
    "errors": "SpinewallError InputError AnalysisError StorageError",
    "files.examples": "copy_examples",
    "motions.motion": "GroundMotion",
    "motions.record": "read_record",
    "motions.suite": "load_suite",
    "motions.writing": "write_record",
    "motions.tables": "record_table spectrum_table",
    "motions.spectra": "response_spectrum",
    "motions.matching": "match_spectrum",
    "motions.artificial": "artificial_motion",
    "codes.spectrum": "design_spectrum",
    "report.plots.spectra": "plot_spectra",
    "systems": "load_building",
    "study.runner": "run_study count_cases",
    "store.results": "Results open_results",
    "methods.modal": "natural_modes",
    "methods.continuum": "Continuum",
    "methods.pushover": "pushover",
    "methods.design.procedure": "design",
    "methods.design.checks": "equal_displacement",
    "report.plots.pushover": "plot_pushover",
    "report.plots.design": "plot_design plot_equal_displacement",
    "methods.estimates.study": "estimate",
    "report.plots.estimates": "plot_estimates",
    "methods.export": "export_script",
    "methods.ida": "capacities ida_curves",
    "methods.fragility.states": "fragility",
    "methods.fragility.fit": "fit_fragility",
    "methods.collapse": "evaluate_collapse",
    "report.document": "write_report",
    "report.plots.building": "plot_building",
    "report.plots.modes": "plot_modes",
    "report.plots.suite_spectra": "plot_suite",
    "report.plots.profiles": "plot_profiles",
    "report.plots.intensity": "plot_intensity",
    "report.plots.history": "plot_history plot_hysteresis",
    "report.plots.sweep": "plot_sweep plot_heat_map",
    "report.plots.ida": "plot_ida plot_fragility",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'spinewall' has no attribute {name!r}")
    return getattr(importlib.import_module(f"spinewall.{_HOMES[name]}"), name)
