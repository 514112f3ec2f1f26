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
        self.assertEqual(["image/svg+xml" in data for data in shown], [True, False, True, False, True])
        self.assertIn("not included", shown[1]["text/plain"])
        self.assertEqual(shown[3]["text/plain"], "<incl.Result included>")
