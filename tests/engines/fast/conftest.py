import tomllib
from pathlib import Path

import numpy as np
import pytest

from spinewall.engines.batch import Batch, Settings
from spinewall.engines.opensees.domain import modes_of
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.motions.p695 import p695_suite
from spinewall.systems import building_from
from spinewall.workers.sandbox import isolated


@pytest.fixture(scope="session")
def example(root):
    """The Model of an example file. Keywords replace its keys, or add to its tables."""

    def model(name, **changes):
        table = tomllib.loads((root / "models" / f"{name}.toml").read_text("utf-8"))
        for key, value in changes.items():
            table[key] = table[key] | value if isinstance(value, dict) else value
        return building_from(table, Path(f"{name}.toml")).model()

    return model


@pytest.fixture(scope="session")
def northridge():
    """The strongest four seconds of both components at Beverly Hills."""
    both = p695_suite("p695-far-field")[:2]
    return tuple(GroundMotion(m.name, 2 * m.dt, m.acceleration[600:1000:2]) for m in both)


@pytest.fixture(scope="session")
def batch_of(northridge):
    def batch(model, factors, excitations=None, records=None, **settings):
        return Batch(
            model,
            isolated(modes_of, model),
            excitations or (Excitation("northridge", northridge[:1]),),
            np.zeros(len(factors), int) if records is None else np.array(records),
            np.array(factors, float),
            Settings(**{"free_vibration": 1.0, "histories": True} | settings),
        )

    return batch
