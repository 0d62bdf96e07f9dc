from pathlib import Path

import numpy as np
import pytest

from spinewall import read_record
from tests.motions import formats

VALUES = formats.shaking(1500)
JSON = ("--format", "json")
MATCH = ("record", "match", "bare.txt", "--units", "gal", "--dt", "0.01", "--periods", "0.3:1")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bare.txt").write_text("\n".join(map(str, VALUES)))
    Path("jma.csv").write_bytes(formats.jma(VALUES, 0.01).encode("shift_jis"))


def test_info_says_what_to_add_and_then_reads(cli):
    refused = cli("record", "info", "bare.txt")
    assert (refused.status, refused.out) == (2, "")
    assert "--units" in refused.err
    (row,) = cli("record", "info", "bare.txt", "--units", "gal", "--dt", "20 ms", *JSON).rows
    assert [row[key] for key in ("name", "npts", "dt", "pga")] == ["bare", 1500, 0.02, 3]


def test_spectrum_with_a_target_and_a_plot(cli):
    rows = cli(
        *("record", "spectrum", "jma.csv", "--component", "EW", "--periods", "0,2", *JSON),
        *("--damping", "10%", "--target", "japan,level=2,soil=2", "--plot", "spectra.svg"),
    ).rows
    assert rows[0]["psa"] == 1.5
    assert rows[1]["sd"] == pytest.approx(rows[1]["psa"] / np.pi**2)
    assert rows[1]["target"] == pytest.approx(5.184 * 0.75)
    assert "<svg" in Path("spectra.svg").read_text(encoding="utf-8")


def test_convert_writes_each_component_and_overwrites_nothing(cli):
    rows = cli("record", "convert", "jma.csv", *JSON).rows
    back = [read_record(row["file"])[0] for row in rows]
    assert [motion.pga for motion in back] == pytest.approx([3, 1.5, 1])
    assert [motion.vertical for motion in back] == [False, False, True]
    (mine := Path(rows[2]["file"])).write_text("mine")
    assert cli("record", "convert", "jma.csv").status == 2
    assert mine.read_text() == "mine"
    assert cli("record", "convert", "jma.csv", "--force").status == 0


def test_match_writes_the_motion_and_exits_1_if_it_misses(cli):
    target = ("--target", "japan,level=2,soil=2")
    (row,) = cli(*MATCH, *target, "--out", "a.csv", *JSON).rows
    assert row["matched"]
    (ordinate,) = cli("record", "spectrum", "a.csv", "--periods", "0.5", *JSON).rows
    assert ordinate["psa"] == pytest.approx(12, rel=row["misfit"])
    missed = cli(*MATCH, *target, "--tolerance", "0.01%")
    assert missed.status == 1
    assert "bare: misses Japan Level 2" in missed.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("info", "nothing.AT2"), "no such file"),
        (("info", "jma.csv", "--units", "m/s"), "acceleration"),
        (("info", "jma.csv", "--dt", "0,01"), "--dt"),
        (("spectrum", "jma.csv", "--damping", "5"), '"5 %"'),
        (("spectrum", "jma.csv", "--periods", "5:1:9"), "--periods"),
        (("match", "jma.csv", "--target", "japan"), "needs soil"),
        (("convert", "jma.csv", "--out", "one.at2"), "cannot hold 3"),
        (("convert", "jma.csv", "--to", "xls"), "not written as"),
    ],
)
def test_bad_input(cli, arguments, cause):
    finished = cli("record", *arguments)
    assert finished.status == 2
    assert cause in finished.err
