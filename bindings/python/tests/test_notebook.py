from pathlib import Path

import nbclient
import nbformat


def test_the_example_shows_each_result_as_a_table_and_one_figure():
    notebook = nbformat.read(Path(__file__).parents[3] / "examples/sensitivity.ipynb", 4)
    nbclient.execute(notebook)
    shown = [
        one.data for cell in notebook.cells for one in cell.get("outputs", []) if "data" in one
    ]
    pages = [data["text/html"] for data in shown if "text/html" in data]
    assert len(pages) == 2 and not any("image/png" in data for data in shown)
    for page in pages:
        assert "Worst case" in page and page.count("<table") == page.count("<img") == 1
