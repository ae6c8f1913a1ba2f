"""The script Streamlit runs: the list of pages, under a guard that keeps tracebacks off the screen."""

from importlib import import_module
from pathlib import Path

import streamlit as st
from siph.dashboard.components.exports.menu import save_button
from siph.dashboard.components.guard import guarded
from siph.dashboard.components.keeping.notices import with_kept_work
from siph.dashboard.components.navigation import set_off
from siph.dashboard.session import visits

from siph import turns

FOLDER = Path(__file__).parent
ICONS = {
    "compare": "leaderboard",
    "tails": "trending_down",
    "dependence": "scatter_plot",
    "lessons": "school",
}


def _page(name: str, icon: str, url_path: str, default: bool = False) -> st.Page:
    def show() -> None:
        import_module(f"siph.dashboard.views.{name}.page").show()

    return st.Page(show, title=name.title(), icon=f":material/{icon}:", url_path=url_path, default=default)


def main() -> None:
    """Draw the page that the address asks for."""
    st.set_page_config(page_title="siph", page_icon=FOLDER / "icon.svg", layout="wide")
    st.html(FOLDER / "style.css")
    st.logo(FOLDER / "logo.svg")
    pages = {"fit": _page("fit", "show_chart", url_path="home", default=True)}
    pages |= {name: _page(name, icon, url_path=name) for name, icon in ICONS.items()}
    # Streamlit serves the default page at / only, so a hidden page forwards /fit to it.
    forward = st.Page(lambda: st.switch_page(pages["fit"]), title="Fit", url_path="fit", visibility="hidden")
    with guarded(), turns.foreground():
        visits.current()
        page = st.navigation([*pages.values(), forward], position="top")
        set_off(pages, page)
        with_kept_work(page.run, save_button)


# Worker processes import this file again, under another name.
if __name__ == "__main__":
    main()
