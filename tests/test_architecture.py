import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.split(".")[0]


def importers(package, *libraries):
    files = list((ROOT / package).rglob("*.py"))
    assert files
    return [path.relative_to(ROOT).as_posix() for path in files if set(imported(path)) & set(libraries)]


def test_the_library_does_not_draw():
    assert importers("siph", "streamlit", "plotly") == []
    assert importers("siph", "dashboard") == []


def test_the_dashboard_leaves_numerics_to_the_library():
    assert importers("dashboard", "scipy") == []
