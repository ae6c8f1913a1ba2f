import importlib
import sys
import textwrap

import pytest

from siph.numerics.compiling import backend, helpers, kernels, store


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, and no helper processes. The folder is returned."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("SIPH_THREADS", "1")
    monkeypatch.setattr(kernels, "_helpers", helpers.Helpers())
    remembered = (store._folders, store._warn, store._remove_unused, kernels._announce)
    for function in remembered:
        function.cache_clear()
    yield tmp_path / "cache" / "siph-compiled"
    for function in remembered:
        function.cache_clear()


@pytest.fixture
def built(monkeypatch):
    """The names of the kernels that this process compiles."""
    names, build = [], backend.build

    def counted(kernel, *arguments, **keywords):
        names.append(kernel.function.__name__)
        return build(kernel, *arguments, **keywords)

    monkeypatch.setattr(backend, "build", counted)
    return names


class Source:
    """A module's file. Importing it again stands for a restart."""

    def __init__(self, folder):
        self.name = "tiny_kernels"
        self._path = folder / f"{self.name}.py"

    def write(self, text):
        self._path.write_text(textwrap.dedent(text))
        importlib.invalidate_caches()
        return self

    def restart(self):
        sys.modules.pop(self.name, None)
        return importlib.import_module(self.name)


@pytest.fixture
def source(tmp_path, monkeypatch, cache):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    source = Source(tmp_path)
    yield source
    sys.modules.pop(source.name, None)
