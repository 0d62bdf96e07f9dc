"""Runs each page of the manual from top to bottom, in a folder made by `spinewall init`.

In a `sh` block the lines that start with `spinewall` run, and the targets of `make` must exist.
`python` blocks share one namespace. A block with a title is written to that path. A block tagged
`long`, and all after it, run only in `make test-long`.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from collections import defaultdict
from pathlib import Path

import pytest

import spinewall

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TARGETS = re.findall(r"^([a-z-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)


def blocks_of(page):
    text = page.read_text(encoding="utf-8")
    return re.findall(r"^```(\w+)([^\n]*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def is_long(tags):
    return "long" in re.sub(r'title="[^"]*"', "", tags).split()


def run_page(page, cli, whole):
    namespace = {"__name__": "page"}
    for language, tags, text in blocks_of(page):
        if is_long(tags) and not whole:
            break
        if title := re.search(r'title="([^"]+)"', tags):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif language == "toml":
            tomllib.loads(text)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                run_line(shlex.split(line, comments=True), cli)
        else:
            assert language == "text", f"{page.name}: nothing checks a {language} block"


def run_line(words, cli):
    match words:
        case ["spinewall", *arguments]:
            piped = arguments[-2:-1] == [">"]
            finished = cli(*(arguments[:-2] if piped else arguments))
            assert finished.status == 0, f"{shlex.join(words)}\n{finished.err}"
            if piped:
                Path(arguments[-1]).write_text(finished.out, encoding="utf-8")
        case ["make", target, *_]:
            assert target in TARGETS
        case ["python", script] if Path(script).is_file():
            subprocess.run([sys.executable, script], check=True, capture_output=True)
        case ["cd", folder] if Path(folder).is_dir():
            os.chdir(folder)


@pytest.fixture
def folder(tmp_path, monkeypatch, main_job):
    spinewall.copy_examples(tmp_path)
    shutil.copy(main_job.path, tmp_path / "runs" / "hwbb-12.h5")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_page_runs(page, cli):
    run_page(page, cli, whole=False)


@pytest.mark.long
@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(is_long(tags) for _, tags, _ in blocks_of(page))],
    ids=lambda page: page.stem,
)
def test_whole_page_runs(page, cli):
    run_page(page, cli, whole=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def files_written_by(page):
    """The paths that the page's examples name as their output."""
    outputs = r'(?:title="|--out |--plot | > (?=\w+\.)|savefig\("|save\("|out=")([\w./-]+)'
    code = " ".join(f"{tags} {text}" for _, tags, text in blocks_of(page))
    return set(re.findall(outputs, code))


def test_examples_overwrite_neither_each_other_nor_the_shipped_files(tmp_path):
    spinewall.copy_examples(tmp_path)
    writers = defaultdict(list)
    for page in PAGES:
        for path in files_written_by(page):
            writers[path].append(page.name)
    assert "tutorial.md" in writers["runs/clinic.toml"]
    assert {path: pages for path, pages in writers.items() if len(pages) > 1} == {}
    assert [path for path in writers if (tmp_path / path).exists()] == []


def test_the_site_has_every_page():
    navigation = (ROOT / "mkdocs.yml").read_text(encoding="utf-8")
    assert set(re.findall(r"[\w-]+\.md", navigation)) == {page.name for page in PAGES[1:]}
