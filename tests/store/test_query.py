"""Queries of the main job, against the same columns read by plain h5py and numpy."""

import csv
import io
import json

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spinewall import InputError
from spinewall.store.where import matching


@pytest.fixture(scope="module")
def file(main_job):
    with h5py.File(main_job.path) as opened:
        yield opened


def test_every_dataset_has_units_and_built_in_filters(file):
    def check(name, item):
        if isinstance(item, h5py.Dataset):
            assert "units" in item.attrs, name
            assert item.compression in (None, "gzip")

    file.visititems(check)
    assert file.attrs["format_version"] == 1
    assert {"spinewall_version", "opensees_version", "study"} <= set(file.attrs)
    assert file["stories/idr"].shape == (132, 12)
    assert file["buildings/periods"][0, 0] == pytest.approx(2.73, rel=0.01)  # Yang et al.
    assert len(set(file["records/hash"])) == 44


def test_the_main_job_is_whole(main_job):
    assert main_job.query()["status"].tolist() == ["ok"] * 132
    assert main_job.summary()["verdict"].tolist() == ["passes"] * 3


@pytest.mark.long
def test_the_main_job_is_in_balance(main_job_in_opensees):
    errors = main_job_in_opensees.query()["energy_error"]
    assert (errors < 0.01).tolist() == [True] * 132


@pytest.mark.parametrize(
    ("stat", "function"),
    [
        ("mean", np.mean),
        ("median", np.median),
        ("max", np.max),
        ("min", np.min),
        ("p16", lambda values, axis: np.percentile(values, 16, axis)),
        ("p84", lambda values, axis: np.percentile(values, 84, axis)),
    ],
)
def test_statistics_by_story(main_job, file, stat, function):
    rows = main_job.query("level == 'rare'", "shear", "story", stat, stories=True)
    rare = file["cases/level"].asstr()[:] == "rare"
    assert rows["story"].tolist() == list(range(1, 13))
    assert rows["shear"].tolist() == pytest.approx(function(file["stories/shear"][rare], axis=0))


@pytest.mark.parametrize(
    "where",
    [
        "level == 'rare' and max_idr > 0.005",
        "pga = '220 gal' and max_idr > '0.5 %'",
        "(level in ['rare']) & ~(max_idr <= 1/200)",
        "level not in ('frequent', 'moderate') and '1/200' < max_idr < 1",
    ],
)
def test_ways_to_write_a_condition(main_job, file, where):
    wanted = (file["cases/pga"][:] > 2) & (file["cases/max_idr"][:] > 0.005)
    assert 0 < wanted.sum() < 44
    assert main_job.query(where)["case"].tolist() == np.flatnonzero(wanted).tolist()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--where", "max_drift > 1"], 'Did you mean "max_idr"?'),
        (["--where", "level == rare"], "text needs quotes"),
        (["--where", "__import__('os').getcwd() == 1"], "is not allowed"),
        (["--where", "pga > '3 m'"], "not a unit of acceleration"),
        (["--where", "max_idr >"], "cannot be read"),
        (["--columns", "idr"], "add --stories"),
        (["--by", "level", "--stat", "average"], "stat"),
        (["--by", "level", "--columns", "record"], "is text"),
        (["--history", "0"], "histories = true"),
        (["--summary", "--stories"], "alone"),
    ],
)
def test_a_bad_query_is_explained(cli, main_job, flags, message):
    finished = cli("query", main_job.path, *flags)
    assert (finished.status, finished.out) == (2, "")
    assert message in finished.err


@given(st.text("x1.e '%()[]<>=!&|~+-*/,andotin", max_size=16))
def test_any_condition_is_a_mask_or_an_input_error(text):
    try:
        mask = matching(text, {"x": "1"}, lambda name: np.arange(3.0))
    except InputError:
        return
    assert mask.dtype == bool


def test_csv_and_json_are_in_si_and_the_table_is_not(cli, main_job, file):
    rows = cli("query", main_job.path, "--format", "json").rows
    lines = list(csv.DictReader(io.StringIO(cli("query", main_job.path, "--format", "csv").out)))
    shears = file["cases/base_shear"][:].tolist()
    assert [row["base_shear"] for row in rows] == shears
    assert [float(line["base_shear"]) for line in lines] == shears
    table = cli("query", main_job.path, "--columns", "base_shear").out.split()
    assert (table[1], table[3]) == ("kN", f"{shears[0] / 1000:,.0f}")


@pytest.mark.parametrize("flags", [[], ["--stories"], ["--links"], ["--by", "level"]])
def test_no_rows_is_an_empty_list(cli, main_job, flags):
    query = ("query", main_job.path, "--where", "max_idr > 1", *flags)
    assert json.loads(cli(*query, "--format", "json").out) == []
    assert cli(*query).status == 0


def test_a_file_that_is_not_whole_or_not_ours_is_named(cli, main_job, tmp_path):
    (cut := tmp_path / "cut.h5").write_bytes(main_job.path.read_bytes()[:20_000])
    h5py.File(other := tmp_path / "other.h5", "w").close()
    (later := tmp_path / "later.h5").write_bytes(main_job.path.read_bytes())
    with h5py.File(later, "a") as opened:
        opened.attrs["format_version"] = 99
    causes = {cut: "cut short", other: "did not write", later: "Upgrade", tmp_path: "no such"}
    for path, cause in causes.items():
        finished = cli("query", path)
        assert finished.status == 2
        assert cause in finished.err


@pytest.mark.parametrize(
    ("where", "warns"),
    [
        ("max_idr > 2", True),
        ("3000 < base_shear", True),
        ("max_idr > '2 %' or max_idr > 0.02", False),
        ("case < 5000 and residual_idr > 0", False),
    ],
)
def test_a_bare_number_in_the_units_of_the_table_draws_a_warning(cli, main_job, where, warns):
    assert ("A bare number is in SI" in cli("query", main_job.path, "--where", where).err) == warns
