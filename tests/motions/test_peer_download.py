"""A download from PEER with its search report, and suite files that carry factors."""

import shutil

import numpy as np
import pytest

from spinewall import InputError, load_suite
from spinewall.motions.pairing import pairs
from spinewall.motions.peer_report import read_report
from spinewall.motions.readers.decoding import read_lines
from tests.motions.formats import peer, shaking, text

TITLES = (
    "Result ID, Record Sequence Number, Scale Factor, Earthquake Name, Year, Station Name, "
    "Magnitude, Rjb (km), Rrup (km), Horizontal-1 Acc. Filename, Horizontal-2 Acc. Filename, "
    "Vertical Acc. Filename"
)
REPORT = text(
    " -- Summary of PEER Ground Motion Database Search Criteria --",
    "Scale Factor Max:,99999",
    " -- Summary of Metadata of Selected Records --",
    TITLES,
    '1,7,2.5, "Nowhere_ Land",2003, "Hill, top",6.5,10,12.5, RSN7_A.AT2, RSN7_B.AT2 , RSN7_C.AT2 ',
    '2,8,0.5, "Elsewhere",2004, "Hill",7,-999,-999, RSN8_A.AT2, RSN8_B.AT2 , ------- ',
    "",
    "Period (sec),Target pSa (g)",
    "0.01,0.7",
)


@pytest.fixture
def download(saved, tmp_path):
    """Its headers name one station throughout, and do not show that RSN7_C is vertical."""
    for seed, name in enumerate(("7_A", "7_B", "7_C", "8_A", "8_B")):
        saved(peer(shaking(seed=seed), 0.01, "090"), f"peer/RSN{name}.AT2")
    saved(REPORT, "peer/_SearchResults.csv")
    return tmp_path / "peer"


@pytest.mark.parametrize("form", ["folder", "zip", "file"])
def test_a_report_alone_says_that_its_records_are_missing(saved, tmp_path, form):
    saved(REPORT, "peer/_SearchResults.csv")
    source = tmp_path / ("peer/_SearchResults.csv" if form == "file" else "peer")
    if form == "zip":
        source = shutil.make_archive(source, "zip", source)
    with pytest.raises(InputError, match=r"PEER's search report.*missing: RSN7_A.AT2, RSN7_B"):
        load_suite(source)


@pytest.mark.parametrize("form", ["folder", "zip", "glob"])
def test_the_report_brings_pairs_events_and_factors(download, form):
    source = download / "*.AT2" if form == "glob" else download
    if form == "zip":
        source = shutil.make_archive(download, "zip", download.parent, "peer")
    motions = load_suite(source)
    assert [[m.name for m in pair] for pair in pairs(motions)] == [
        ["RSN7_A", "RSN7_B"],
        ["RSN8_A", "RSN8_B"],
    ]
    assert [(m.event, m.magnitude, m.distance, round(m.pga, 4)) for m in motions[1:3]] == [
        ("Nowhere, Land 2003", 6.5, 12_500, 3),
        ("Elsewhere 2004", 7, None, 3),
    ]
    assert [m.pga for m in load_suite(source, peer_factors=True)] == pytest.approx(
        [7.5, 7.5, 1.5, 1.5]
    )


def test_a_record_that_is_missing_or_has_no_factor(download, saved, caplog):
    (download / "RSN8_B.AT2").rename(download / "mine.AT2")
    load_suite(download)
    assert "also lists RSN8_B.AT2, not found" in caplog.text
    with pytest.raises(InputError, match=r"mine.AT2: no _SearchResults.csv .* scale factor"):
        load_suite(download, peer_factors=True)


def test_a_suite_file_gives_factors_and_events(download, saved):
    suite = """records = [
        { file = "peer/RSN7_A.AT2", scale_factor = 2, peer_factors = true, event = "Mine" },
        { suite = "p695-far-field", only = "KOBE/NIS000", scale_factor = "50 %" },
    ]"""
    first, second = load_suite(saved(suite, "mine.toml"))
    assert (round(first.pga, 4), first.suite_factor, first.event) == (15, 5, "Mine")
    assert second.pga == load_suite("p695-far-field:KOBE/NIS000")[0].pga / 2
    assert (second.suite, second.event, second.magnitude) == ("", "Kobe 1995", 6.9)


@pytest.mark.parametrize("flags", [(), ("--pair-spectrum", "rotd100", "--at-least", "90%")])
@pytest.mark.parametrize("built_in", [False, True])
def test_the_suite_that_select_writes_has_its_rows(cli, download, tmp_path, built_in, flags):
    pool = "p695-near-field-pulse" if built_in else download
    target = "eurocode8,ag=0.3g,ground=B,type=1"
    command = ("record", "select", pool, "--target", target, "--period", 1, "--count", 2, *flags)
    out = ("--out", tmp_path / "records" / "chosen")
    factors = {
        row["name"]: row["scale_factor"] for row in cli(*command, *out, "--format", "json").rows
    }
    recorded = {motion.name: motion for motion in load_suite(pool)}
    chosen = load_suite(tmp_path / "records" / "chosen.toml")
    assert (len(factors), len(chosen)) == (2, 4 if flags else 2)
    for motion in chosen:
        factor = factors[motion.recording if flags else motion.name]
        np.testing.assert_allclose(motion.acceleration, factor * recorded[motion.name].acceleration)
        assert motion.event == recorded[motion.name].event
    assert "exists" in cli(*command, *out).err


def test_a_real_report(real_records):
    listings = read_report(read_lines(real_records / "peer_search/_SearchResults.csv"))
    assert len(listings) == 10
    assert listings[2][:5] == ("1614", "Duzce, Turkey 1999", 7.14, pytest.approx(11_460), 4.0546)
    assert listings[2].files == tuple(f"RSN1614_DUZCE_1061-{part}.AT2" for part in "NEV")


def test_rules_set_the_defaults_of_select(cli, download):
    target = ("--target", "eurocode8,ag=0.3g,ground=B,type=1", "--period", 1, "--count", 1)
    command = ("record", "select", download, *target, "--pairs", "--format", "json")
    spelled_out = ("--periods", "0.2T1:1.5T1", "--at-least", 1, "--pair-spectrum", "srss")
    by_rules = cli(*command, "--rules", "asce7-10").rows
    assert by_rules == cli(*command, *spelled_out).rows != cli(*command).rows
