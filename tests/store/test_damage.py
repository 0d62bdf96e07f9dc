"""A damaged results file gives a message or its true numbers, and never other numbers."""

import shutil

import h5py
import numpy as np
import pandas as pd
import pytest

import spinewall


def zero(path, start, size):
    with path.open("r+b") as file:
        file.seek(start)
        file.write(bytes(size))


@pytest.fixture
def copy(main_job, tmp_path):
    return shutil.copy(main_job.path, tmp_path / "copy.h5")


@pytest.mark.parametrize("spared", [0, 4], ids=["with its checksum", "without"])
def test_drifts_that_were_zeroed_are_refused(copy, cli, spared):
    with h5py.File(copy) as file:
        assert file["cases/max_idr"].fletcher32
        chunk = file["cases/max_idr"].id.get_chunk_info(0)
    zero(copy, chunk.byte_offset, chunk.size - spared)
    for command in ("query", "report"):
        finished = cli(command, copy)
        assert finished.status == 2
        assert "copy.h5: is damaged" in finished.err


def test_a_study_is_not_run_into_a_damaged_file(small_study, cli):
    path = spinewall.run_study(study := small_study(), jobs=1).path
    with h5py.File(path) as file:
        chunk = file["stories/shear"].id.get_chunk_info(0)
    zero(path, chunk.byte_offset + 20, 8)
    finished = cli("run", study)
    assert finished.status == 2
    assert "is damaged" in finished.err


def test_a_unit_that_was_zeroed_is_refused(copy):
    zero(copy, copy.read_bytes().index(b"N*m\0"), 3)
    with pytest.raises(spinewall.InputError, match=r"is damaged.*the unit of"):
        spinewall.open_results(copy)


def test_zeros_on_which_hdf5_would_loop_for_ever_are_refused(copy):
    zero(copy, copy.read_bytes().index(b"GCOL") + 16, 512)
    with pytest.raises(spinewall.InputError, match="is damaged"):
        spinewall.open_results(copy)


def everything(path):
    results = spinewall.open_results(path)
    return [results.query(stories=True), results.query(links=True), results.summary()]


@pytest.mark.parametrize("count", [12, pytest.param(600, marks=pytest.mark.long)])
def test_zeros_at_seeded_places_never_change_a_number(main_job, copy, count):
    rng, whole, refused = np.random.default_rng(9), everything(copy), 0
    for _ in range(count):
        shutil.copy(main_job.path, copy)
        size = int(rng.choice([8, 512, 4096]))
        zero(copy, size * int(rng.integers(copy.stat().st_size // size)), size)
        try:
            found = everything(copy)
        except spinewall.InputError as error:
            assert "damaged" in str(error)  # noqa: PT017 - either outcome is right
            refused += 1
            continue
        for ours, true in zip(found, whole, strict=True):
            pd.testing.assert_frame_equal(ours, true)
            assert ours.attrs == true.attrs
    assert refused


@pytest.mark.parametrize(
    ("condition", "warning"),
    [
        ("max_floor_acceleration > 1.5", "1.5 in SI (m/s^2), which is 0.153 g"),
        ("max_idr > 0.5", "A bare number is in SI"),
        ("max_idr > 0.005 and base_shear > 5e6 and max_floor_acceleration > '1.5 g'", None),
    ],
)
def test_a_bare_number_that_may_be_in_a_shown_unit_draws_a_warning(
    main_job, caplog, condition, warning
):
    main_job.query(condition)
    assert warning in caplog.text if warning else "in SI" not in caplog.text
