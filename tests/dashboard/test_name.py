"""Nothing else called `dashboard` affects siph, however it was installed, and siph replaces none."""

import os
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[2]
# `python -m siph dashboard`, with the server replaced by one visit to the page.
VISIT = """
import runpy, sys
from streamlit.testing.v1 import AppTest
from streamlit.web import cli

def visit(arguments, **_):
    from siph.dashboard.session.dataset import sample_dataset

    app = AppTest.from_file(arguments[1], default_timeout=120).run()
    assert not app.exception and not app.error and app.button(key="fit_start")
    assert sample_dataset("lung").name == "lung.csv"
    assert "dashboard" not in sys.modules
    print(arguments[1])

from siph.cli import main

main(["samples"], standalone_mode=False)
cli.main, sys.argv = visit, ["siph", "dashboard", "--no-browser"]
runpy.run_module("siph", run_name="__main__")
"""


@pytest.mark.parametrize(
    ("kind", "other"), [("standard", "site/dashboard/__init__.py"), ("editable", "dashboard.py")]
)
def test_the_dashboard_opens_beside_another_of_its_name(kind, other, tmp_path):
    site = tmp_path / "site"
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=[kind])
    with zipfile.ZipFile(wheel) as archive:
        assert not [name for name in archive.namelist() if "siph" not in name.split("/")[0]]
        archive.extractall(site)
    (tmp_path / other).parent.mkdir(exist_ok=True)
    (tmp_path / other).write_text("raise SystemExit('The other dashboard was imported.')")

    # Without the site module, an installation of siph in this environment stays out of sight.
    paths = [site, *(line for file in site.glob("*.pth") for line in file.read_text().splitlines())]
    paths += [sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    run = subprocess.run(
        [sys.executable, "-S", "-c", VISIT],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths)), "SIPH_PREPARE": "0"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    folder = (site / "siph" if kind == "standard" else ROOT).resolve() / "dashboard"
    assert Path(run.stdout.splitlines()[-1]).resolve() == folder / "script.py"
    assert (folder / ".streamlit" / "config.toml").exists()
    assert (tmp_path / "sample_data" / "danish_fire.csv").exists()
