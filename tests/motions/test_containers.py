"""Zip archives read as folders, and workbooks read as tables."""

import zipfile

import numpy as np
import openpyxl
import pytest

from spinewall import InputError, load_suite, read_record
from spinewall.motions import archive
from spinewall.motions.readers import workbook
from tests.motions.formats import csmip, peer, shaking, text, volume1, wrapped

VALUES = shaking()
DOWNLOAD = {
    f"HILL{part}.AT2": peer(VALUES / n, 0.01, part)
    for n, part in enumerate(("000", "090", "UP"), 1)
}
ROWS = [[n / 100, a / 3, a, a / 2] for n, a in enumerate(VALUES.tolist())]
TITLES = ["time (s)", "UD (gal)", "NS (gal)", "EW (gal)"]


@pytest.fixture
def zipped(tmp_path):
    def write(files):
        with zipfile.ZipFile(path := tmp_path / "download.zip", "w", zipfile.ZIP_DEFLATED) as out:
            for name, content in files.items():
                out.writestr(name, content)
        return path

    return write


@pytest.fixture
def book(tmp_path):
    def write(sheets, name="site.xlsx"):
        made = openpyxl.Workbook(write_only=True)
        for title, rows in sheets.items():
            sheet = made.create_sheet(title)
            for row in rows:
                sheet.append(row)
        made.save(path := tmp_path / name)
        return path

    return write


def peaks(motions):
    return {motion.name: round(motion.pga, 3) for motion in motions}


@pytest.mark.parametrize("folder", ["", "records/", "a/b/"])
def test_a_zip_is_a_folder(zipped, folder):
    files = {folder + name: content for name, content in DOWNLOAD.items()}
    others = {"__MACOSX/._HILL000.AT2": b"\0\5", "notes.pdf": b"%PDF", f"{folder}old/x.AT2": "?"}
    assert peaks(load_suite(zipped(files | others))) == {"HILL000": 3, "HILL090": 1.5}


def test_files_and_globs_within_a_zip(zipped):
    path = zipped({f"{n}/{name}": content for n, (name, content) in enumerate(DOWNLOAD.items())})
    assert list(peaks(load_suite(path))) == ["HILL000", "HILL090"]
    for inner in ("1", "1/HILL090.AT2", "*/*090*", "**/*090.AT2"):
        assert peaks(load_suite(path / inner)) == {"HILL090": 1.5}
    assert list(peaks(load_suite(path.with_name("*.zip")))) == ["HILL000", "HILL090"]
    with pytest.raises(InputError, match="no such file in the archive"):
        load_suite(path / "HILL.AT2")


def test_a_record_in_two_volumes_is_noticed(zipped, caplog):
    load_suite(zipped({"CE1.V1": volume1(VALUES, 0.01), "CE1.V2": csmip(VALUES, 0.01)}))
    assert "CE1.V1 is in the suite both uncorrected and corrected" in caplog.text


def test_a_name_in_gbk_still_marks_a_vertical(zipped):
    path = zipped({"aaaa.txt": text(*wrapped(VALUES, ".2f", 1))})
    path.write_bytes(path.read_bytes().replace(b"aaaa", "竖向".encode("gbk")))
    (motion,) = load_suite(path, units="gal", dt=0.01, vertical=True)
    assert (motion.name, motion.vertical) == ("竖向", True)


def test_a_bad_zip_is_refused_with_its_cause(zipped, monkeypatch):
    with pytest.raises(InputError, match=r"download.zip.short.AT2: .*truncated"):
        load_suite(zipped({"short.AT2": peer(VALUES, 0.01, count=900)}))
    whole = (path := zipped(DOWNLOAD)).read_bytes()
    for damaged in (whole[:-40], whole[:300] + bytes(50) + whole[350:]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="cannot be read as a zip archive"):
            load_suite(path)
    monkeypatch.setattr(archive, "MOST_UNPACKED", 10_000)
    with pytest.raises(InputError, match=r"unpacks to .* over the limit"):
        load_suite(zipped(DOWNLOAD))


@pytest.mark.parametrize("margin", [[], [None, None]])
def test_a_sheet_is_a_table(book, margin):
    rows = [["Test Hill"], [], TITLES, *ROWS[:300], *(row[:3] for row in ROWS[300:])]
    path = book({"About": [["Made in", 2003]], "Data": [margin + row for row in rows]})
    motions = read_record(path)
    assert [(m.name, m.dt, m.acceleration.size, m.vertical) for m in motions] == [
        ("site/UD", 0.01, 400, True),
        ("site/NS", 0.01, 400, False),
        ("site/EW", 0.01, 300, False),
    ]
    np.testing.assert_allclose(100 * motions[1].acceleration, VALUES)


def test_a_sheet_for_each_component(book):
    sheets = {
        name: [["t (s)", "acc (gal)"], *([row[0], row[at]] for row in ROWS)]
        for at, name in enumerate(("UD", "NS", "EW"), 1)
    }
    assert peaks(load_suite(book(sheets))) == {"site/NS": 3, "site/EW": 1.5}


def test_in_a_folder_a_list_of_records_is_no_record(book, tmp_path, caplog):
    book({"Data": [TITLES, *ROWS]})
    book({"List": [["RSN", "M"], *([n * n % 17, 6 + n % 3 / 2] for n in range(30))]}, "list.xlsx")
    assert peaks(load_suite(tmp_path, units="gal", dt=0.01)) == {"site/NS": 3, "site/EW": 1.5}
    assert "list.xlsx" in caplog.text


def test_a_bad_workbook_is_refused_with_its_cause(book, monkeypatch):
    with pytest.raises(InputError, match=r'sheet "Data": line 52: .*#N/A'):
        read_record(book({"Data": [TITLES, *ROWS[:50], [0.5, "#N/A", 1, 2], *ROWS[51:]]}))
    with pytest.raises(InputError, match="formulas whose results were not saved"):
        read_record(book({"Data": [TITLES, *([*row[:3], "=C2/2"] for row in ROWS)]}))
    (path := book({"Data": [TITLES, *ROWS]}, "cut.xlsx")).write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="damaged workbook"):
        read_record(path)
    monkeypatch.setattr(workbook, "MOST_UNPACKED", 10_000)
    with pytest.raises(InputError, match=r"unpacks to .* over the limit"):
        read_record(book({"Data": [TITLES, *ROWS]}))
