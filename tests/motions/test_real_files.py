"""Files as their providers serve them, against the values in the SOURCES.tsv beside them."""

import csv

import numpy as np
import pytest

from spinewall import InputError, load_suite, read_record

SIZES = {"g": 9.80665, "m/s2": 1, "cm/s2": 0.01, "cm/s^2": 0.01, "mm/s2": 0.001, "counts": 0.01}


def missing_from(row):
    """The flags for what SOURCES.tsv says that the file leaves out."""
    unit, flags = row["units"].split()[0], {}
    if "(" in row["units"] and unit != "counts":
        flags["units"] = unit
    if row["units"] == "not stated":
        flags["units"] = "m/s2"
    if "file name" in row["dt_s"]:
        flags["dt"] = float(row["dt_s"].split()[0])
    return flags


def test_step_count_and_peak_of_every_file(real_records):
    with (real_records / "SOURCES.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    rows = [
        row for row in rows if row["units"] not in ("cm/s", "cm") and "traps" not in row["file"]
    ]
    assert len(rows) >= 39
    for row in rows:
        path, flags = real_records / row["file"], missing_from(row)
        if flags:
            with pytest.raises(InputError, match="does not state its"):
                read_record(path)
        motion = read_record(path, **flags)[1 if "peak is EW" in row["notes"] else 0]
        peak = motion.acceleration[np.abs(motion.acceleration).argmax()]
        size = SIZES[flags.get("units") or row["units"].split()[0]]
        assert motion.dt == pytest.approx(float(row["dt_s"].split()[0]), rel=1e-9), path
        assert motion.acceleration.size == int(row["npts_counted"]), path
        assert peak / size == pytest.approx(float(row["peak_measured_signed"]), rel=1e-6), path
        assert motion.vertical or "vertical" not in row["notes"], path


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("traps/KOBE_NS1.AT2", "states 10,102 values, but there are only 2,56"),
        ("traps/SeismoSignal_Imperial Valley.txt", "holds a spectrum"),
        ("peer_nga2/RSN88_SFERN_FSD172.VT2", "holds velocity"),
        ("peer_nga2/RSN88_SFERN_FSD172.DT2", "holds displacement"),
    ],
)
def test_traps_are_refused(real_records, name, cause):
    for flags in ({}, {"units": "gal", "dt": 0.02}):
        with pytest.raises(InputError, match=cause):
            read_record(real_records / name, **flags)


def test_a_wrong_count_does_not_pass_in_silence(real_records, caplog):
    load_suite(real_records / "chinese/ELCENTRO.txt", units="gal")
    assert "states 2,688 values, but there are 1,501" in caplog.text
