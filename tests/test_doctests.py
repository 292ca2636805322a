"""The examples in the package's docstrings.

They are read from the source, since pytest's own collector refuses a module that has been compiled.
"""

import ast
import doctest
import importlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = [path for path in sorted((ROOT / "hytran").rglob("*.py")) if b">>> " in path.read_bytes()]


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_docstring_examples(path):
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    names = vars(importlib.import_module(name))
    runner = doctest.DocTestRunner(verbose=False)
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            text, line = ast.get_docstring(node), node.body[0].lineno - 1
            runner.run(doctest.DocTestParser().get_doctest(text, names, name, str(path), line))
    assert runner.tries > 0
    assert runner.failures == 0
