"""Files of format version 1 must open, whole, in every later release. Never write them again.

Each holds a hinged wall of two or three stories under three sine pulses. sweep.h5 has time
histories, failed analyses and superseded ones; ida.h5 an IDA, a verdict and an audit; killed.h5
was stopped with its results still in the journal. Plain h5py gives the expected values.
"""

import hashlib
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import spinewall

FROZEN = Path(__file__).parent / "data" / "version-1"


@pytest.fixture
def folder(tmp_path):
    """A copy, which a migration may change."""
    return shutil.copytree(FROZEN, tmp_path / "copy")


def plain(dataset):
    return dataset.asstr()[...] if h5py.check_string_dtype(dataset.dtype) else dataset[...]


def test_the_files_are_the_released_ones():
    content = b"".join(path.read_bytes() for path in sorted(FROZEN.iterdir()))
    assert hashlib.sha256(content).hexdigest()[:16] == "774fd45124d895d6"


@pytest.mark.parametrize("name", ["sweep.h5", "ida.h5"])
def test_every_row_and_table_is_read(folder, name):
    results = spinewall.open_results(folder / name)
    with h5py.File(FROZEN / name) as file:
        assert file.attrs["format_version"] == 1
        for column, dataset in file["cases"].items():
            rows = results.query(columns=column)
            assert_array_equal(rows[column], plain(dataset), column)
            assert rows.attrs["units"][column] == dataset.attrs["units"]
        for group in ("stories", "links"):
            rows = results.query("status == 'ok'", **{group: True})
            for column, dataset in file[group].items():
                values = dataset[plain(file["cases/status"]) == "ok"]
                assert_array_equal(rows[column].dropna(), values[~np.isnan(values)], column)
        for group in {"buildings", "parameters", "records", "levels", "audit"} & set(file):
            for column, dataset in file[group].items():
                assert_array_equal(results.table(group).columns[column], dataset[...], column)


@pytest.mark.long
@pytest.mark.parametrize("name", ["sweep.h5", "ida.h5", "killed.h5"])
def test_a_report_is_made_of_each(folder, name):
    assert "séisme" in spinewall.write_report(folder / name).read_text(encoding="utf-8")


def test_histories_failures_and_verdicts_are_read(folder):
    results = spinewall.open_results(folder / "sweep.h5")
    with h5py.File(FROZEN / "sweep.h5") as file:
        stored = file["histories"][plain(file["cases/key"])[1]]
        assert_array_equal(results.history(1)[["idr_1", "idr_2"]], stored["idr"][...])
        assert set(results.failures()["message"]) == set(plain(file["messages/text"]))
    assert results.summary()["verdict"].tolist() == ["passes", "fails", "incomplete"] * 2


def test_an_ida_gives_the_margin_that_its_release_printed(folder):
    verdict = spinewall.evaluate_collapse(spinewall.open_results(folder / "ida.h5"))
    assert verdict.loc[0, ["median_collapse_sa", "acmr"]].tolist() == pytest.approx(
        [51.595436, 19.199739]
    )


def test_the_journal_of_a_killed_run_is_read(folder):
    """Its first two analyses are those of sweep.h5."""
    results = spinewall.open_results(folder / "killed.h5")
    rows = results.query()
    assert (rows["case"].tolist(), results.pending) == ([0, 1, 3, 4], 2)
    with h5py.File(FROZEN / "sweep.h5") as file:
        assert_array_equal(rows["max_idr"][:2], file["cases/max_idr"][:2])
