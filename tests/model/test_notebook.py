import shutil
from pathlib import Path

import nbformat
from nbclient import NotebookClient

EXAMPLES = Path(__file__).parents[2] / "docs/examples"


def test_the_example_notebook_runs_and_shows_tables(tmp_path, monkeypatch):
    folder = shutil.copytree(EXAMPLES, tmp_path / "examples")
    for place in ("JUPYTER_DATA_DIR", "IPYTHONDIR"):  # not the user's own kernels and settings
        monkeypatch.setenv(place, str(tmp_path / place))
    notebook = nbformat.read(folder / "sites.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    _, problem, result, *_ = (each.data["text/html"] for each in outputs if "data" in each)
    assert "ship (4 × 3)" in problem
    assert ">990<" in result and "site_San_Luis_on" in result
    assert [each.text for each in outputs if "text" in each] == ["It costs 60 more.\n"]
    assert (folder / "sites.html").exists()


def test_a_notebook_shows_the_search_and_then_clears_it(tmp_path, monkeypatch):
    for place in ("JUPYTER_DATA_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(place, str(tmp_path / place))
    code = (
        "import time, disyunta\n_ = disyunta.solve('example-1', callback=lambda _: time.sleep(0.5))"
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    NotebookClient(notebook, timeout=300).execute()
    assert [each.data for each in notebook.cells[0].outputs] == [{"text/plain": ""}]
