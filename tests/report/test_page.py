"""The report as a browser shows it. Expected numbers are computed from the file with h5py."""

import base64
import csv
import io
import shutil
import subprocess
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

from tests.report.names import FORMULA, MATH, SCRIPT

TEXTS = "[...document.querySelectorAll({!r})].map(each => each.textContent)"
OVERFLOWING = """[...document.querySelectorAll('html, .grid, pre, .banner')]
    .filter(each => each.scrollWidth > each.clientWidth + 1).map(each => each.textContent)"""
FIRST_TABLE = """[...document.querySelector('tbody').rows]
    .map(row => [...row.cells].map(cell => cell.textContent))"""
SHOWN = {
    "main": ["The model: 12 stories", "Mode shapes", "spectra", "over the height", "its PGA"],
    "names": ["Hysteresis loops", "largest drift"],
    "sweep": ["against brb.area", "against wall.length", "over brb.area and wall.length"],
    "spatial": ["geometric mean of its components", "along X and along Y"],
    "ida": ["as its intensity grows", "Lognormal fragilities"],
}
PAGES = [pytest.param(n, marks=[pytest.mark.long] * (n not in ("main", "names"))) for n in SHOWN]


@pytest.mark.long
@pytest.mark.parametrize("name", PAGES)
def test_page_is_whole_and_needs_nothing_else(chromium, report, name):
    chromium.open(report(name), width=680)  # the text width of A4
    assert chromium.complaints == []
    assert chromium.requests == [report(name).as_uri()]
    assert chromium.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert chromium.evaluate(OVERFLOWING) == []
    assert chromium.evaluate(TEXTS.format("h2"))[0] == "Verdict"
    captions = " ".join(chromium.evaluate(TEXTS.format("figcaption")))
    assert [words for words in SHOWN[name] if words not in captions] == []


def test_browser_would_notice_an_error_and_a_request(chromium, tmp_path):
    page = tmp_path / "bad.html"
    page.write_text('<img src="absent.png"><script>console.error("seen")</script>')
    chromium.open(page)
    assert (tmp_path / "absent.png").as_uri() in chromium.requests
    assert "seen" in str(chromium.complaints)


def test_verdict_shows_the_numbers_of_the_file(chromium, report, main_job):
    chromium.open(report("main"))
    with h5py.File(main_job.path) as file:
        levels, drifts = file["cases/level"].asstr()[:], file["stories/idr"][:].max(axis=1)
    rows = chromium.evaluate(FIRST_TABLE)
    assert [row[0] for row in rows] == ["frequent", "moderate", "rare"]
    for (level, count, *numbers, verdict), limit in zip(rows, (1, 2, 4), strict=True):
        own, limit = 100 * drifts[levels == level], 100 * limit / 550
        expected = [own.mean(), *np.percentile(own, [50, 84]), limit, own.mean() / limit]
        assert list(map(float, numbers)) == pytest.approx(expected, rel=5e-4)  # four digits
        assert (count, verdict) == ("44", "passes" if own.mean() <= limit else "fails")
    passes = all(row[-1] == "passes" for row in rows)
    assert chromium.evaluate(TEXTS.format(".banner strong")) == ["Passes" if passes else "Fails"]


def test_main_report_is_small(report):
    assert report("main").stat().st_size < 5e6


def test_names_stay_text_in_the_page(chromium, report):
    chromium.open(report("names"))
    assert chromium.evaluate("document.querySelectorAll('script, b').length") == 0
    assert {SCRIPT, FORMULA, MATH} <= set(chromium.evaluate(TEXTS.format("td")))
    sources = chromium.evaluate("[...document.images].map(image => image.src)")
    pictures = [ElementTree.fromstring(base64.b64decode(s.partition(",")[2])) for s in sources]
    assert any(MATH in text for picture in pictures for text in picture.itertext())


def test_names_stay_text_in_csv(cli, study):
    out = cli("query", study("names").path, "--format", "csv").out
    assert {SCRIPT, f"'{FORMULA}"} <= {row["record"] for row in csv.DictReader(io.StringIO(out))}


@pytest.mark.skipif(not shutil.which("ssconvert"), reason="Gnumeric is not installed")
def test_names_stay_text_in_a_spreadsheet(cli, study, tmp_path):
    out = cli("query", study("names").path, "--columns", "record,pga", "--format", "csv").out
    (tmp_path / "in.csv").write_text(f"{out}=2+3,0\n")  # a formula, to show that they are run
    subprocess.run(["ssconvert", "in.csv", "out.csv"], cwd=tmp_path, check=True)
    *names, control = (
        row[0] for row in csv.reader(io.StringIO((tmp_path / "out.csv").read_text()))
    )
    assert {SCRIPT, FORMULA} <= {name.removeprefix("'") for name in names}
    assert control == "5"
