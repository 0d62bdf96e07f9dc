"""Files as their providers serve them, against the values in the SOURCES.tsv beside them."""

import csv

import numpy as np
import pytest

from spinewall import InputError, load_suite, read_record

SIZES = {"g": 9.80665, "m/s2": 1, "cm/s2": 0.01, "cm/s^2": 0.01, "mm/s2": 0.001, "counts": 0.01}
# For a wrong count, an unexplained number in the header, and unnamed columns.
DOUBTFUL = {"ELCENTRO.txt", "KOBE_NS", "sct190985.txt"}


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
        row
        for row in rows
        if row["peak_measured_signed"]
        and row["units"] not in ("cm/s", "cm")
        and "traps" not in row["file"]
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
        assert motion.vertical == ("vertical" in row["notes"] or "CHAN14" in path.name), path
        assert bool(motion.warnings) == (path.name in DOUBTFUL), motion.warnings


# The names, steps, counts and peaks in m/s² that the headers state; "^" marks a vertical.
# Volume 1 rounds its peaks to 0.001 g.
NETWORKS = {
    "national/2-ECU.dat": ("U^ N E", 0.02, 6000, [0.01196, 0.02931, 0.02811], 1e-9),
    "national/IN187903_355.txt": ("V^ N70E N20W", 0.02, 3383, [3.2785, 3.2478, 3.5489], 1e-9),
    "national/ua0001.dat": ("ua0001", 0.005, 12000, [10.0535], 1e-4),
    "volume1/valdivia1002271.v1": ("EW NS V^", 0.01, 7900, [1.353], 0.005),
    "volume1/ce23583r_HESPERIA.RAW": ("90 UP^ 180", 0.005, 12001, [0.058 * 9.80665], 0.005),
    "volume1/017m30bt.s0a": ("017m30bt.s0a", 0.02, 1887, [2.423945], 1e-5),
}


@pytest.mark.parametrize("name", NETWORKS)
def test_files_of_national_networks(real_records, name):
    labels, dt, count, peaks, rounding = NETWORKS[name]
    motions = read_record(real_records / name)
    assert [m.name.split("/")[-1] + "^" * m.vertical for m in motions] == labels.split()
    assert {(m.dt, m.acceleration.size) for m in motions} == {(dt, count)}
    assert [m.pga for m in motions[: len(peaks)]] == pytest.approx(peaks, abs=rounding)
    uncorrected = b"UNCORRECTED" in (real_records / name).read_bytes() and "017m" not in name
    assert ["uncorrected" in each for each in motions[0].warnings] == [True] * uncorrected


def test_a_peak_a_step_and_a_count_on_lines_of_their_own(real_records):
    (motion,) = read_record(real_records / "national/G_FUKIAI_ns.dat", units="gal")
    assert (motion.dt, motion.acceleration.size) == (0.005, 32672)
    assert motion.pga == pytest.approx(6.865)
    assert motion.acceleration.max() == pytest.approx(5.665)  # the peak that it states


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
