"""docs/tour.ipynb, in a real kernel."""

from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parents[1] / "docs" / "tour.ipynb"


@pytest.mark.exhaustive
def test_each_cell_shows_a_table_a_formula_or_a_picture(tmp_path, monkeypatch):
    import nbformat
    from jupyter_client import AsyncKernelManager
    from jupyter_client.kernelspec import KernelSpecManager
    from nbclient import NotebookClient

    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    # With no folders of kernels, "python3" is this interpreter and not one that the user set up.
    kernels = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(ip="127.0.0.1", kernel_spec_manager=kernels)
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    client = NotebookClient(notebook, manager, resources={"metadata": {"path": tmp_path}})
    client.execute(cleanup_kc=True)
    nbformat.write(notebook, tmp_path / NOTEBOOK.name)  # to look at, after a failure

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {output.output_type for output in outputs} == {"execute_result"}
    shown = [set(output.data) - {"text/plain"} for output in outputs]
    picture, table, formula = {"image/png"}, {"text/html"}, {"text/latex"}
    assert shown == [picture, table, formula, table, picture, table, table]
