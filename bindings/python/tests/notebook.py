"""Executes the notebook. It needs nbclient, ipykernel and Graphviz, and discovery passes it over."""

import unittest
from pathlib import Path

import nbclient
import nbformat


class Tour(unittest.TestCase):
    def test_it_runs_and_draws(self):
        notebook = nbformat.read(Path(__file__).parents[1] / "tour.ipynb", as_version=4)
        nbclient.NotebookClient(notebook, startup_timeout=300).execute()
        shown = [output["data"] for cell in notebook.cells for output in cell.get("outputs", [])]
        pictures = [data.keys() - {"text/plain"} for data in shown]
        self.assertEqual(pictures, [{"image/svg+xml"}, set(), {"text/html"}, set(), {"image/svg+xml"}])
        self.assertIn("not included", shown[1]["text/plain"])
        self.assertEqual(shown[3]["text/plain"], "<incl.Result included>")
