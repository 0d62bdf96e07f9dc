"""The notebook of the manual, in a real kernel and in an empty folder."""

import nbclient
import nbformat
import pytest

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def executed(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebook")
    notebook = nbformat.read(root / "docs" / "hinged-wall.ipynb", 4)
    shown = []

    class Client(nbclient.NotebookClient):
        def process_message(self, msg, cell, cell_index):
            shown.append(msg["content"].get("data", {}).get("text/html", ""))
            return super().process_message(msg, cell, cell_index)

    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MPLBACKEND", raising=False)
        for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
            patch.setenv(name, str(tmp_path_factory.mktemp("jupyter")))
        Client(notebook, timeout=600, resources={"metadata": {"path": str(folder)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    return folder, outputs, shown


def test_it_draws_one_figure_and_leaves_no_file(executed):
    folder, outputs, _ = executed
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 1
    assert not list(folder.iterdir())
    assert not [output for output in outputs if output.get("name") == "stderr"]


def test_the_building_and_the_study_show_their_keys(executed):
    tables = [output.get("data", {}).get("text/html", "") for output in executed[1]]
    assert any("<caption>Hwbb" in table and "20000 mm^2" in table for table in tables)
    assert any("<caption>Study" in table and "p695-far-field" in table for table in tables)


def test_each_run_shows_a_bar_that_goes_away(executed):
    _, outputs, shown = executed
    assert sum("<progress" in text and "of 2 analyses" in text for text in shown) >= 3
    assert "<progress" not in str(outputs)
