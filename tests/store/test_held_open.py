"""A results file that a reader holds open, with Windows's refusal simulated."""

import os
from pathlib import Path

import h5py

import spinewall
from spinewall.store import held_open

LEVELS = {"low": "35 gal", "high": "0.6 g", "new": "0.3 g"}


def refusal():
    error = PermissionError(13, "Access is denied")
    error.winerror = 5
    return error


def test_a_reader_that_soon_closes_the_file_is_waited_for(tmp_path):
    refusals = [refusal(), refusal()]

    def change():
        if refusals:
            raise refusals.pop()
        (tmp_path / "changed").touch()

    held_open.when_closed(tmp_path, change)
    assert (tmp_path / "changed").exists()


def test_the_message_names_the_reader_and_nothing_is_lost(small_study, cli, monkeypatch):
    path, replace = spinewall.run_study(small_study(), jobs=1).path, Path.replace

    def as_on_windows(draft, target):
        if target == path and reader:  # an h5py file is false once it is closed
            raise refusal()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(held_open, "_PATIENCE", 0.0)
    study = small_study(scaling={"measure": "pga", "levels": LEVELS})
    with h5py.File(path, "r", locking=False) as reader:
        for _ in range(2):  # the second run finds the journal of the first
            done = cli("run", study, "--jobs=1")
            assert done.status == 1
            assert f"is open in this Python session (process {os.getpid()}), so" in done.err
            assert len(spinewall.open_results(path).query()) == 9
    assert "9 analyses, of which 0 were run now" in cli("run", study).err
    with h5py.File(path) as file:
        assert len(file["cases/key"]) == 9
