"""What is not a sound record of acceleration is refused, with the file's name and the cause."""

from pathlib import Path

import numpy as np
import pytest

from spinewall import InputError, read_record
from spinewall.motions.readers.decoding import SIZE_LIMIT
from spinewall.motions.record import MOST_SAMPLES
from tests.motions import formats
from tests.motions.formats import peer, shaking, table, text, wrapped

VALUES = shaking()
ROWS = table(VALUES, 0.01).splitlines()
COLUMN = text(*wrapped(VALUES, ".2f", 1))
SPECTRUM = 100 + np.abs(VALUES)

REFUSED = {
    "no units": (table(VALUES, 0.01, "t,acc"), "does not state its units. Add --units"),
    "no step": ("acc (gal)\n" + COLUMN, "does not state its time step. Add --dt"),
    "neither": (COLUMN, "units and time step. Add --units .* and --dt"),
    "unit of a quoted peak": ("PGA = 0.3 g, dt = 0.01\n" + COLUMN, "does not state its units"),
    "two units": ("units: g\nacc (cm/s2)\ndt = 0.01\n" + COLUMN, "as g and as cm/s"),
    "two steps": ("dt = 0.02\n" + text(*ROWS), "as 0.01 s and as 0.02 s"),
    "VT2": (peer(VALUES, 0.01, quantity="VELOCITY", unit="CM/S"), "holds velocity"),
    "DT2": (peer(VALUES, 0.01, quantity="DISPLACEMENT", unit="CM"), "holds displacement"),
    "velocity column": (table(VALUES, 0.01, "time (s),v (cm/s)"), "holds velocity"),
    "ESM velocity": (formats.esm(VALUES, 0.01, kind="VELOCITY"), "holds velocity"),
    "ESM spectrum": (formats.esm(VALUES, 0.01, kind="ACCELERATION RESPONSE SPECTRUM"), "spectrum"),
    "COSMOS velocity": (formats.cosmos(VALUES, 0.01, kind="velocity"), "holds velocity"),
    "SMC displacement": (formats.smc(VALUES, 0.01, "4 DISPLACEMENT"), "holds displacement"),
    "spectrum": (table(SPECTRUM, 0.01, "Period (s),Sa (gal)"), "holds a spectrum"),
    "bare spectrum": (table(SPECTRUM, 0.01, ""), "holds a spectrum"),
    "NaN": (text(*ROWS[:50], "0.4900,NaN", *ROWS[51:]), "line 51: .* NaN"),
    "NaN first": (text(ROWS[0], "0.0000,nan", *ROWS[2:]), "line 2: .* NaN"),
    "word first": (text(ROWS[0], "about 0.0000,1.5", *ROWS[2:]), "line 2: .* text"),
    "note beside the first row": (text(ROWS[0], "0,1.5,,PGA,300", *ROWS[2:]), "line 2: .* text"),
    "empty first cell": (text(ROWS[0], ",0", *ROWS[2:]), "line 2, .* does not look like"),
    "NaN last": (text(*ROWS, "4.0000,#N/A"), "line 402: .* NaN"),
    "empty cell": (text(*ROWS[:50], "0.4900,", *ROWS[51:]), "line 51 has 1 number"),
    "missing row": (text(*ROWS[:50], *ROWS[51:]), "line 51: the time steps are uneven"),
    "two records": (text(*ROWS, *ROWS[1:]), "line 402: the time steps are uneven"),
    "too few": (peer(VALUES, 0.01, count=500), "states 500 values, but there are only 400"),
    "too many": (peer(VALUES, 0.01, count=300), "states 300 values, but there are 400"),
    "cut exponent": (peer(VALUES, 0.01)[:-5], "cut short"),
    "gal as g": (
        table(VALUES, 0.01, "t (s),a (g)"),
        "300 g is not possible.* 0.306 g if the values are in cm/s",
    ),
    "zeros": (peer(0 * VALUES, 0.01), "peak of 0 g"),
    "step in ms": ("dt = 10, (gal)\n" + COLUMN, "time step of 10 s"),
    "empty": (" \n", "is empty"),
    "binary": (bytes(range(256)), "binary data"),
    "zip": (b"PK\x03\x04\x00\x00" + bytes(range(256)), "a zip archive"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(256), "Save it as .xlsx"),
    "Volume 3": (
        "Response and Fourier amplitude spectra\n" + formats.csmip(VALUES, 0.01),
        "spectrum",
    ),
    "Chinese velocity": (formats.china(VALUES, 0.01, "EW", "VELOCITY", "CM/SEC"), "holds velocity"),
    "prose": ("These records were fetched in 2003.\nSee the report.\n", "holds notes"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_the_cause_is_named(saved, case):
    content, cause = REFUSED[case]
    with pytest.raises(InputError, match=cause) as refusal:
        read_record(path := saved(content))
    assert str(refusal.value).startswith(f"{path}: ")


@pytest.mark.parametrize(
    ("given", "cause"),
    [({"units": "gal"}, "units as g, not gal"), ({"dt": 0.02}, "as 0.01 s, not 0.02 s")],
)
def test_flags_may_not_contradict_the_file(saved, given, cause):
    with pytest.raises(InputError, match=cause):
        read_record(saved(peer(VALUES, 0.01)), **given)


def test_a_bare_column_named_as_velocity(saved):
    with pytest.raises(InputError, match="velocity, by its name"):
        read_record(saved(COLUMN, "site_vel.txt"), units="gal", dt=0.01)


@pytest.mark.parametrize(
    ("header", "values", "doubt"),
    [
        ("$点数：900 步长0.01 持续时间 4s", VALUES, "states 900 values, but there are 400"),
        ("$峰值：250", VALUES, "peak of 250, but the values reach 300"),
        ("", VALUES + 90, "baseline"),
    ],
)
def test_a_doubt_is_a_warning(saved, caplog, header, values, doubt):
    read_record(saved(text(header, *wrapped(values, ".2f", 1))), units="gal", dt=0.01)
    assert [doubt in entry.message for entry in caplog.records] == [True]


def test_a_file_over_the_size_limit_is_refused_unread(tmp_path, monkeypatch):
    with (path := tmp_path / "huge.AT2").open("wb") as file:
        file.truncate(SIZE_LIMIT + 1)
    monkeypatch.delattr(Path, "read_bytes")
    with pytest.raises(InputError, match="over the limit of 50 MB"):
        read_record(path)


@pytest.mark.long
def test_too_many_samples(saved):
    with pytest.raises(InputError, match="over the limit of 1,000,000"):
        read_record(saved("1\n-1\n" * (MOST_SAMPLES // 2 + 1)), units="gal", dt=0.01)
