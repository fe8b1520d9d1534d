import ast
import runpy
import sys
from importlib import import_module
from pathlib import Path

import pytest

EXAMPLES = sorted((Path(__file__).parent.parent / "examples").glob("*.py"))
PUBLIC = {"avokit", "avokit.modelling", "avokit.petrophysics", "avokit.plot", "avokit.rockphysics"}

each_example = pytest.mark.parametrize("script", EXAMPLES, ids=lambda path: path.stem)


@each_example
@pytest.mark.usefixtures("brief_training")
def test_example_runs_and_draws_a_picture(script, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(script), str(tmp_path)])
    runpy.run_path(str(script), run_name="__main__")
    printed = capsys.readouterr().out
    assert printed
    if script.stem == "wedge":
        assert printed.count("15.6 ms") >= 3  # the tuning thickness of a 25 Hz Ricker wavelet
    assert any(tmp_path.glob("*.png"))


@each_example
def test_example_imports_only_public_names(script):
    for node in ast.walk(ast.parse(script.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("avokit"):
            assert node.module in PUBLIC
            assert {alias.name for alias in node.names} <= set(import_module(node.module).__all__)
