"""The rows of download buttons. Each file is made when its button is pressed, off the script thread."""

import json
from collections.abc import Callable, Sequence

import streamlit as st

from siph.io import csv_bytes
from ...session.state import SavedFit
from ..charts import switch
from ..comparison.standings import Standings
from ..findings import findings_of
from . import report, tables
from .script import data_file_name, file_stem, script

MIME = {
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    "py": "text/x-python",
    "siph": "application/zip",
}
FIGURE_HELP = "Point at any plot and press the camera in its toolbar. It saves in this format."


def download(label: str, name: str, make: Callable[[], bytes | str], key: str, **button: object) -> None:
    mime = MIME.get(name.rpartition(".")[2], "application/octet-stream")
    options: dict = {"icon": ":material/download:"} | button
    st.download_button(label, make, name, mime, key=f"download_{key}", on_click="ignore", **options)


def fit_downloads(fit: SavedFit) -> None:
    dataset, findings = fit.dataset, findings_of(fit)
    stem = f"{file_stem(dataset.name)}_{file_stem(fit.name + '.')}"
    hint = "One HTML file with the plots and tables, which opens offline."
    download("Report", f"{stem}.html", lambda: report.fit_report(fit, findings), "report", help=hint)
    with st.popover("Export", key="export_menu"), st.container(gap=None):
        _fit_tables(fit, stem)
        model, look = fit.result.whole_model, {"type": "tertiary"}
        text: Callable[[], str] = lambda: json.dumps(model.to_dict(), indent=1)  # noqa: E731
        download("The model as JSON, for siph.load", f"{stem}.json", text, "model", **look)
        download("A Python script that repeats it all", f"{stem}.py", lambda: script(fit), "script", **look)
        with st.container(horizontal=True, vertical_alignment="center"):
            _figure_format()


def comparison_downloads(standings: Standings, shown: Sequence[SavedFit]) -> None:
    stem, findings = f"{file_stem(standings.dataset.name)}_comparison", findings_of(standings.fits[0])
    with st.container(key="downloads", gap="xsmall"):
        st.subheader("Take it away", anchor=False)
        with st.container(horizontal=True, vertical_alignment="center"):
            download(
                "Report",
                f"{stem}.html",
                lambda: report.comparison_report(standings, shown, findings),
                "report",
                help="One HTML file with this page and the best fit's details, which opens offline.",
            )
            download("Table as CSV", f"{stem}.csv", lambda: csv_bytes(standings.table()), "ranking")
            _figure_format()


def _fit_tables(fit: SavedFit, stem: str) -> None:
    for title, make in tables.fit_tables(fit, findings_of(fit)).items():
        key = file_stem(title.lower())
        content: Callable[..., bytes] = lambda make=make: csv_bytes(make())  # noqa: E731
        download(f"{title} as CSV", f"{stem}_{key}.csv", content, key, type="tertiary")
    name = data_file_name(fit.dataset)
    download("The data file, as given", name, lambda: fit.dataset.content, "data", type="tertiary")


def _figure_format() -> None:
    st.markdown(":material/photo_camera: Figures as", help=FIGURE_HELP, width="content")
    switch("Format of saved figures", ["svg", "png"], "svg", "figure_format", str.upper)
