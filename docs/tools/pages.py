"""A MkDocs hook for the pages that are not in docs/: the two READMEs, and the API reference."""

import ast
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
BORROWED = {"index.md": "README.md", "samples.md": "sample_data/README.md"}
# Links are written for the repository, and lead to these places on the site.
MOVED = {
    "](docs/": "](",
    "](../sample_data/README.md": "](samples.md",
    "](sample_data/README.md": "](samples.md",
}
PACKAGES = ("siph", "siph.answers", "siph.laws", "siph.intensities", "siph.scalings", "siph.diagnostics")
ALSO = tuple(f"siph.models.{name}" for name in ("Distribution", "Mixture", "Minimum", "Compound", "Tail"))


def on_files(files: Files, config: Any) -> Files:
    pages = {page: (ROOT / path).read_text(encoding="utf-8") for page, path in BORROWED.items()}
    for page, text in (pages | {"reference.md": _reference()}).items():
        files.append(File.generated(config, page, content=text))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    for old, new in MOVED.items():
        markdown = markdown.replace(old, new)
    return markdown


def _reference() -> str:
    names = {}
    for package in PACKAGES:
        for name in _exports(package):
            if f"{package}.{name}" not in PACKAGES and not (package != "siph" and f"siph.{name}" in names):
                names[f"{package}.{name}"] = None
    return "\n\n".join(["# API reference", *(f"::: {name}" for name in [*names, *ALSO])])


def _exports(package: str) -> list[str]:
    """Its `__all__`, read without importing it."""
    source = (ROOT / package.replace(".", "/") / "__init__.py").read_text(encoding="utf-8")
    return next(
        ast.literal_eval(node.value)
        for node in ast.parse(source).body
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__"
    )
