"""What `spinewall report` and --plot write, and what they refuse."""

import pytest

from spinewall.report import document


@pytest.fixture
def quick(monkeypatch):
    """Only the verdict, which has no plots."""
    sections = document._sections
    monkeypatch.setattr(document, "_sections", lambda *given: [next(sections(*given))])


@pytest.mark.long
@pytest.mark.usefixtures("quick")
def test_report_replaces_only_a_report(cli, study, tmp_path):
    out = tmp_path / "out.html"
    assert cli("report", study("sweep").path, "--out", out).status == 0
    assert cli("report", study("names").path, "--out", out).status == 0
    assert "<h1>names</h1>" in out.read_text(encoding="utf-8")
    out.write_text("<p>My notes</p>")
    assert cli("report", study("names").path, "--out", out).status == 2
    assert out.read_text() == "<p>My notes</p>"
    assert list(tmp_path.iterdir()) == [out]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--out", "out.pdf"], "a browser prints it to PDF"),
        (["--out", "absent/out.html"], "there is no folder"),
        (["--out", "out.html", "--building", "6"], "Choose from 0 to 5"),
        (["--out", "out.html", "--building", "-1"], "Choose from 0 to 5"),
        ([f"--building={number}" for number in range(21)], "at most 20"),
    ],
)
def test_bad_flags_are_refused(cli, study, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    finished = cli("report", study("sweep").path, *flags)
    assert (finished.status, list(tmp_path.iterdir())) == (2, [])
    assert message in finished.err


def test_study_file_in_place_of_its_results_is_refused(cli, study):
    finished = cli("report", study("sweep").path.with_suffix(".toml"))
    assert finished.status == 2
    assert "sweep.h5" in finished.err


@pytest.mark.long
def test_report_of_a_script_does_not_run_it(cli, small_study, root, tmp_path):
    script, mark = tmp_path / "frame-3.py", tmp_path / "ran"
    script.write_text(f"{(root / 'models/frame-3.py').read_text()}\nopen({str(mark)!r}, 'w')\n")
    (tmp_path / "model.toml").write_bytes((root / "models/frame-3.toml").read_bytes())
    records = {"suite": "p695-far-field", "only": ["NORTHR/MUL009"], "duration": "1 s"}
    path = small_study(records=records, scaling={"measure": "pga", "levels": ["0.1 g"]})
    assert cli("run", path, "--jobs", 1).status == 0
    mark.unlink()
    assert cli("report", path.with_suffix(".h5")).status == 0
    assert not mark.exists()
    assert "def build(" in path.with_suffix(".html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("form", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plot_has_the_format_of_its_suffix(cli, root, tmp_path, form, start):
    path = tmp_path / f"modes.{form}"
    assert cli("modes", root / "models/hwbb-12.toml", "--count", 1, "--plot", path).status == 0
    assert path.read_bytes().startswith(start)


@pytest.mark.parametrize(
    "command", ["modes", "pushover", "record spectrum", "estimate", "collapse"]
)
def test_bad_plot_name_is_refused_before_any_work(cli, command):
    finished = cli(*command.split(), "absent", "--plot", "plot.jpg")
    assert finished.status == 2
    assert "End its name in .png, .svg or .pdf" in finished.err
