"""The keys of stored cases must not change, or every finished analysis would be run again.

The values in data/keys.json were computed by the release that first had each example. The last bit
of numpy's powers depends on whether the processor has AVX-512, and so does that of the Ai
distribution. So some spine frames have a second value, from the same release without AVX-512.
The last bits of a matched motion differ on each family of processors, so matching is left out.
"""

import hashlib
import json
from pathlib import Path

import pytest

import spinewall
from spinewall.study import keys
from spinewall.study.plan import load_plan

PINNED = json.loads((Path(__file__).parent / "data" / "keys.json").read_text("utf-8"))


def on_any_processor(pinned):
    return {pinned, PINNED["without_avx_512"].get(pinned, pinned)}


@pytest.mark.parametrize("name", PINNED["models"])
def test_an_example_model_keeps_its_fingerprint(root, name):
    model = spinewall.load_building(root / "models" / name).model()
    assert model.fingerprint in on_any_processor(PINNED["models"][name])


@pytest.mark.parametrize("name", PINNED["studies"])
def test_an_example_study_keeps_its_keys(root, name, monkeypatch):
    monkeypatch.setattr(keys, "solver", lambda: PINNED["solver"])  # its version depends on Python's
    plan = load_plan(spinewall.load_study(root / "runs" / name).changed({"records.match": None}), 1)
    cases = plan.cases()
    for engine, pinned in PINNED["studies"][name].items():
        found = keys.keys_of(plan, cases, engine)
        assert hashlib.sha256(found.tobytes()).hexdigest()[:32] in on_any_processor(pinned)
