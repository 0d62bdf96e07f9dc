import json
import subprocess
import sys

import numpy as np
import pytest

import spinewall
from tests.systems.frame.frames import shake, steel

RUN = """
import runpy, sys
print(runpy.run_path(sys.argv[1])["peak_drifts"]([0.0, *[8.0] * 30, *[-8.0] * 40], 0.01))
"""


def test_the_exported_script_of_a_yielding_frame_gives_the_same_drifts(tmp_path):
    building = steel(connection="rbs", panel_zones=True)
    (script := tmp_path / "frame.py").write_text(spinewall.export_script(building), "utf-8")
    said = subprocess.check_output([sys.executable, "-c", RUN, script], stderr=subprocess.DEVNULL)
    _, history = shake(building, [0.0, *[8.0] * 30, *[-8.0] * 40])
    ours = np.abs(history["idr"]).max(axis=0)
    assert ours.max() > 0.02
    assert json.loads(said) == pytest.approx(ours, rel=1e-4)
