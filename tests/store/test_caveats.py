"""A verdict claims only what was checked, and its caveats reach the terminal, page and Python."""

import html
import io
import json
import os
import re
import shutil
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import spinewall
from spinewall.cli import main
from spinewall.report.reading import Snapshot
from spinewall.report.sections import collapse
from spinewall.report.sections.verdict import verdict
from spinewall.store.summary import judged_by

DATA = Path(__file__).parent / "data"
CODE = {"code": "japan", "level": 2, "soil": 2}
ONE = {"suite": "p695-far-field", "only": "NORTHR/MUL009", "duration": "1 s"}
WEAK = {"measure": "pga", "levels": "35 gal"}


@pytest.fixture
def samples(tmp_path):
    return Path(shutil.copytree(DATA / "verdicts", tmp_path / "samples"))


def printed(finished):
    lines = finished.err.splitlines()
    return {line.removeprefix("warning: ") for line in lines if line.startswith("warning: ")}


def page_of(results):
    blocks = list(verdict(results))
    return blocks[0], {block.text.lower() for block in blocks if block.kind == "warning"}


def test_three_records_under_a_code_are_judged_by_the_largest(samples, cli):
    ran = cli("run", samples / "three-records.toml", "--jobs", 1)
    results = spinewall.open_results(samples / "three-records.h5")
    (row,) = results.summary().itertuples()
    drifts = results.query()["max_idr"]
    assert (row.mean, row.demand) == pytest.approx((drifts.mean(), drifts.max()))
    assert row.mean < row.limit < row.demand
    assert (row.judged_by, row.verdict) == ("max", "fails")
    assert "the largest response is compared" in ran.out
    assert "T1 = 2.717 s. The damping is 4.9 % in mode 1" in ran.err
    banner, _ = page_of(results)
    assert banner.headline == "Fails"
    assert "largest peak IDR" in banner.text
    assert "the mean is 0.47" in banner.text
    assert "fails" in results._repr_html_()


@pytest.mark.parametrize(
    ("study", "records", "statistic"),
    [
        ({"scaling": {"spectrum": CODE}}, 6, "max"),
        ({"scaling": {"spectrum": CODE}}, 7, "mean"),
        ({"records": {"match": {"spectrum": CODE}}}, 3, "max"),
        ({"scaling": {"spectrum": {"table": "site.csv"}}}, 3, "mean"),
        ({"scaling": {"levels": ["1 g"]}}, 3, "mean"),
    ],
)
def test_the_statistic_that_is_compared_with_the_limit(study, records, statistic):
    assert judged_by(study, records) == statistic


def test_each_slip_of_units_is_named_in_the_terminal_the_page_and_python(samples, cli):
    study = samples / "unit-slips.toml"
    study.write_text(study.read_text().replace('009"] }', '009"], duration = "1 s" }'))
    ran = cli("run", study, "--jobs", 1)
    results = spinewall.open_results(study.with_suffix(".h5"))
    for number, slip in enumerate(["kg for t", "m² for mm²", "m for mm"]):
        assert any(f"building {number}:" in c and slip in c for c in results.caveats)
    assert "only 1 record" in results.caveats[-1]
    assert printed(ran) == printed(cli("query", results.path)) == set(results.caveats)
    assert ran.err.count("m² for mm²") == 1
    assert results.summary().attrs["caveats"] == results.caveats
    assert page_of(results)[1] == {caveat.lower() for caveat in results.caveats}
    assert " max " in ran.out


def test_a_slip_is_named_before_any_analysis_and_by_other_commands(samples, cli):
    assert "kg for t" in cli("run", samples / "unit-slips.toml", "--dry-run", "--jobs", 1).err
    model = samples / "wall-8.toml"
    model.write_text(model.read_text().replace("400 mm", "400 m"))
    for command in (["modes"], ["pushover", "--steps", 2, "--to", "0.01 %"]):
        assert "wall-8.toml: wall.thickness is 400 m" in cli(*command, model).err


def test_the_warning_of_a_record_is_stored_and_its_edit_is_seen(small_study, tmp_path):
    values = 0.01 * np.sin(np.arange(400) / 5)
    values[200] = 3.0  # a lone value far outside the rest
    np.savetxt(record := tmp_path / "spike.txt", values)
    study = small_study(records={"suite": record.name, "units": "g", "dt": "0.01 s"}, scaling=WEAK)
    (tmp_path / "out").mkdir()
    results = spinewall.run_study(study, out=tmp_path / "out" / "elsewhere.h5", jobs=1)
    (caveat,) = results.caveats
    assert "spike.txt" in caveat
    os.utime(record, (1, 1))
    assert results.caveats == (caveat,)
    np.savetxt(record, 2 * values)
    assert "stale: spike.txt has changed" in results.caveats[0]


def test_every_module_uses_the_one_logger_whose_warnings_are_stored():
    sources = Path(spinewall.__file__).parent.rglob("*.py")
    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    text = text.replace('getLogger("distributed.client").addFilter', "")  # nothing is logged there
    assert set(re.findall(r"getLogger\((.*?)\)", text)) == {'"spinewall"'}


def test_an_edit_makes_results_stale_for_python_and_the_page(small_study, caplog):
    sweep = {"brb.area": ["30000 mm^2"]}
    study = small_study(records=ONE, scaling=WEAK, sweep=sweep)
    results, model = spinewall.run_study(study, jobs=1), study.with_name("model.toml")
    text = model.read_text(encoding="utf-8")
    model.write_text(text.replace("40522.5", "1000"), encoding="utf-8")  # the sweep replaces it
    assert results.caveats == ()
    for edited in (text.replace("8.6 m", "9 m"), text.partition("[damping]")[0], "not = toml ="):
        model.write_text(edited, encoding="utf-8")
        caplog.clear()
        spinewall.open_results(results.path)
        (stale,) = results.caveats
        assert "stale: model.toml has changed" in stale
        assert caplog.messages == [stale]
    assert page_of(results)[1] == {stale.lower()}
    assert html.escape(stale) in results._repr_html_()


def test_a_falling_building_meets_no_limit(main_job, tmp_path):
    path = Path(shutil.copy(main_job.path, tmp_path / "falling.h5"))
    with h5py.File(path, "r+") as file:
        values, unit = file["cases/falling"][:], dict(file["cases/falling"].attrs)
        values[np.flatnonzero(file["cases/level"].asstr()[:] == "rare")[0]] = 1
        del file["cases/falling"]
        file.create_dataset("cases/falling", data=values).attrs.update(unit)
    results = spinewall.open_results(path)
    summary = results.summary()
    assert summary["verdict"].tolist() == ["passes", "passes", "fails"]
    assert summary["falling"].tolist() == [0, 0, 1]
    assert "In 1 analysis the building was still falling" in results.caveats[0]
    assert "still falling after 1 of 44 records" in page_of(results)[0].text
    assert spinewall.fragility(results)["censored"][0] == 43
    assert spinewall.fragility(main_job)["censored"][0] == 44


@pytest.mark.long
def test_seven_records_give_no_verdict_of_fema_p695(samples, cli):
    study = samples / "ida-on-seven.toml"
    quick = study.read_text().replace('"] }', '"], duration = "4 s" }')
    study.write_text(quick.replace('"sa_t1" }', '"sa_t1", tolerance = "20 %", fill = 0 }'))
    ran = cli("run", study, "--jobs", 1)
    path = samples / "ida-on-seven.h5"
    rows, shown = spinewall.evaluate_collapse(path), cli("collapse", path)
    assert rows["passes"].tolist() == [True]  # the column keeps its meaning
    assert printed(ran) == printed(shown) == set(rows.attrs["caveats"])
    assert "An indication only" in shown.out
    with Snapshot(path) as results:
        banner, *rest = collapse.Evaluation(results).verdict()
    assert (banner.tone, "P695" in banner.headline) == ("neutral", False)
    warnings = " ".join(block.text for block in rest if block.kind == "warning")
    for words in ("overstrength is 0.69", "two median collapse intensities", "cannot break"):
        assert words in warnings


def test_a_file_of_format_1_gets_the_caveats_of_its_inputs(tmp_path):
    path = Path(shutil.copy(DATA / "version-1" / "sweep.h5", tmp_path))
    assert "kg for t" not in " ".join(spinewall.open_results(path).caveats)
    with h5py.File(path, "r+") as file:
        models = [json.loads(text) for text in file["buildings/resolved"][:]]
        models[0]["floor_mass"] = [500.0] * models[0]["stories"]
        del file["buildings/resolved"]
        file["buildings/resolved"] = np.array([json.dumps(each).encode() for each in models])
    assert "kg for t" in " ".join(spinewall.open_results(path).caveats)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "cp936"])
def test_no_command_fails_for_a_letter_that_the_console_lacks(
    encoding, root, tmp_path, monkeypatch
):
    def output(*arguments):
        streams = [io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2)]
        monkeypatch.setattr(sys, "stdout", streams[0])
        monkeypatch.setattr(sys, "stderr", streams[1])
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        assert not stop.value.code
        return streams[0].buffer.getvalue()

    record = tmp_path / "天津 ☃.txt"
    np.savetxt(record, np.sin(np.arange(400) / 5))
    for form in ("table", "csv"):
        shown = output("record", "info", record, "--dt", 0.02, "--units", "gal", "--format", form)
        assert ("天津" if encoding == "cp936" else r"\u5929\u6d25") in shown.decode(encoding)
    brief = shutil.copy(root / "models" / "hwbb-12-brief.toml", tmp_path)
    assert b"Area of each BRB" in output("design", brief)
    compile(output("export", root / "models" / "hwbb-12.toml"), "exported.py", "exec")
