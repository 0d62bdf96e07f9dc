"""What a second run computes, by the script's own tally, and what it leaves alone."""

import h5py
import pandas as pd
import pytest

import spinewall


def test_only_what_is_missing_is_run_and_the_file_is_as_if_run_at_once(bench, cli):
    def counts():
        (row,) = cli("run", bench.study, "--dry-run", "--format", "json").rows
        return row["cases"], row["done"]

    assert counts() == (8, 0)
    assert not list(bench.folder.glob("*.h5*"))
    assert len(bench.run()) == 8
    assert bench.run() == []
    bench.write_study(levels=(2, 5, 8))
    assert counts() == (12, 8)
    assert bench.run() == [(f"r{n}", 5) for n in range(4)]
    bench.write_record(4)
    assert bench.run() == [("r4", 2), ("r4", 5), ("r4", 8)]
    bench.run(out=bench.folder / "fresh.h5")
    assert bench.content(bench.results) == bench.content(bench.folder / "fresh.h5")


def test_a_finished_study_needs_no_spectrum_and_stays_as_it_is(bench, monkeypatch):
    bench.run()
    before = bench.content(bench.results)
    monkeypatch.delattr("spinewall.motions.intensity.pseudo_accelerations")
    assert bench.run() == []
    assert bench.content(bench.results) == before


def edit_script(bench):
    script = bench.folder / "springs.py"
    script.write_text(script.read_text().replace("1e5, 0.05", "2e5, 0.05"))


@pytest.mark.long
@pytest.mark.parametrize(
    ("change", "again"),
    [
        (lambda bench: bench.write_model(strength="200 kN"), 8),
        (edit_script, 8),
        (lambda bench: bench.write_record(1, seed=99), 2),
        (lambda bench: bench.write_study(analysis={"free_vibration": "0.1 s"}), 8),
        (lambda bench: bench.write_study(analysis={"max_step": "0.005 s"}), 8),
        (lambda bench: bench.write_study(analysis={"collapse_drift": 0.001}), 8),
    ],
    ids=["model", "script", "record", "free_vibration", "max_step", "collapse_drift"],
)
def test_a_change_is_never_reused_or_mixed_and_destroys_nothing(bench, change, again):
    bench.run()
    first = bench.query()
    inputs = {
        p: p.read_bytes() for kind in ("toml", "py", "csv") for p in bench.folder.rglob(f"*.{kind}")
    }
    change(bench)
    assert len(bench.run()) == again
    fresh = spinewall.run_study(bench.study, out=bench.folder / "fresh.h5", jobs=1).query()
    pd.testing.assert_frame_equal(bench.query(), fresh, check_exact=True)
    assert not fresh.equals(first)
    for path, content in inputs.items():
        path.write_bytes(content)
    assert bench.run() == []
    pd.testing.assert_frame_equal(bench.query(), first, check_exact=True)


def test_what_cannot_change_a_result_runs_nothing(bench):
    bench.run()
    bench.write_model(strength="0.3 MN")
    bench.write_study(levels=(8, 2), analysis={"time_limit": "1 h"}, limits={"max_idr": "1 %"})
    (bench.folder / "records/r0.csv").rename(bench.folder / "records/renamed.csv")
    assert bench.run() == []
    assert set(bench.query()["record"]) == {"r1", "r2", "r3", "renamed"}


@pytest.mark.long
def test_old_results_keep_their_model_until_they_are_pruned(bench):
    bench.run()
    bench.write_model(strength="200 kN")
    bench.run()
    with h5py.File(bench.results) as file:
        (revision,) = set(file["superseded/cases/revision"].asstr())
        assert b"300 kN" in file[f"revisions/{revision}/buildings/input"][0]
    assert bench.run(prune=True) == []
    bench.write_model()
    assert len(bench.run()) == 8


@pytest.mark.long
def test_histories_are_added_on_request_compressed_and_kept(bench):
    bench.run()
    with pytest.raises(spinewall.InputError, match="histories = true"):
        spinewall.open_results(bench.results).history(0)
    bench.write_study(analysis={"histories": True})
    assert len(bench.run()) == 8
    bench.write_study(levels=(8,))
    assert bench.run() == []
    for row in bench.query().itertuples():
        peaks = spinewall.open_results(bench.results).history(row.case).abs().max()
        assert peaks["ground_acceleration"] == pytest.approx(8)
        assert peaks["displacement_2"] == pytest.approx(row.roof_displacement)
    with h5py.File(bench.results) as file:
        assert {case["idr"].compression for case in file["histories"].values()} == {"gzip"}


@pytest.mark.long
def test_a_links_history_holds_its_peaks(small_study):
    results = spinewall.run_study(small_study(analysis={"histories": True}), jobs=1)
    for row in results.query("case >= 4", links=True).itertuples():
        peaks, link = results.history(row.case).abs().max(), row.link.replace(" ", "_")
        assert peaks[f"link_force_{link}"] == pytest.approx(row.force)
        assert peaks[f"link_deformation_{link}"] == pytest.approx(row.deformation)


@pytest.mark.long
def test_a_grid_over_models_and_a_list_of_cases_equal_single_runs(bench):
    bench.write_model("tall", stories=3)
    grid = {"parameters.strength": ["100 kN", "300 kN"], "damping.ratio": [0.02, 0.05]}
    bench.write_study(levels=(8,), model=["springs.toml", "tall.toml"], sweep=grid)
    assert len(bench.run()) == 2 * 4 * 4
    swept = bench.query().set_index(["model", "parameters.strength", "damping.ratio"]).sort_index()
    assert swept["max_idr"].nunique() == 32
    assert len(bench.query(by="model,story", stories=True)) == 2 + 3

    cases = [{"model": "tall.toml", "parameters.strength": "100 kN"}, {"damping.ratio": 0.02}]
    bench.write_study(levels=(8,), cases=cases)
    assert bench.run() == []
    listed = bench.query(by=["model", "parameters.strength", "damping.ratio"]).iloc[:, :3]
    assert listed.to_numpy().tolist() == [["tall", 1e5, 0.05], ["springs", 3e5, 0.02]]

    bench.write_model("tall", stories=3, strength="100 kN")
    bench.write_study(levels=(8,), model="tall.toml")
    alone = spinewall.run_study(bench.study, out=bench.folder / "alone.h5", jobs=1).query()
    assert swept.loc[("tall", 1e5, 0.05), "max_idr"].tolist() == alone["max_idr"].tolist()


@pytest.mark.parametrize("kind", ["text", "empty", "hdf5", "journal", "cut", "newer", "read-only"])
def test_a_file_that_is_not_ours_to_write_is_left_as_it_is(bench, cli, kind):
    path = bench.results.with_suffix(".h5.journal") if kind == "journal" else bench.results
    if kind in ("text", "empty", "journal"):
        path.write_text("" if kind == "empty" else "a week's notes")
    elif kind == "hdf5":
        with h5py.File(path, "w") as file:
            file["cases"] = [1.0]
    else:
        bench.run()
    if kind == "cut":
        path.write_bytes(path.read_bytes()[:5000])
    elif kind == "newer":
        with h5py.File(path, "r+") as file:
            file.attrs["format_version"] = 99
    elif kind == "read-only":
        path.chmod(0o444)
    before = path.read_bytes()
    finished = cli("run", bench.study)
    assert finished.status == 2
    assert path.name in finished.err.replace("\n", "")
    assert path.read_bytes() == before


def test_a_study_with_a_mistake_leaves_the_results_alone(bench, cli):
    bench.run()
    before = bench.results.read_bytes()
    bench.write_model(strength="300 kNN")
    assert cli("run", bench.study, "--prune").status == 2
    assert bench.results.read_bytes() == before
