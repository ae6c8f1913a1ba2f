"""In a checkout, makes the `dashboard` folder beside `siph` the package `siph.dashboard`.

A wheel has that folder in place of this file.
"""

from pathlib import Path

__path__ = [str(Path(__file__).resolve().parents[1] / "dashboard")]
