"""The script Streamlit runs: the list of pages, under a guard that keeps tracebacks off the screen."""

from pathlib import Path

import streamlit as st

from dashboard.guard import guarded

FOLDER = Path(__file__).parent


def main() -> None:
    st.set_page_config(page_title="siph", page_icon=FOLDER / "icon.svg", layout="wide")
    st.html(FOLDER / "style.css")
    st.logo(FOLDER / "logo.svg")
    # Streamlit serves the default page at / only, so a hidden page forwards /fit to it.
    fit = st.Page("views/fit.py", title="Fit", icon=":material/show_chart:", url_path="home", default=True)
    pages = [
        fit,
        st.Page("views/compare.py", title="Compare", icon=":material/leaderboard:"),
        st.Page("views/tails.py", title="Tails", icon=":material/trending_down:"),
        st.Page("views/dependence.py", title="Dependence", icon=":material/scatter_plot:"),
        st.Page("views/lessons.py", title="Lessons", icon=":material/school:"),
        st.Page(lambda: st.switch_page(fit), title="Fit", url_path="fit", visibility="hidden"),
    ]
    with guarded():
        st.navigation(pages, position="top").run()


# Worker processes import this file again, under another name.
if __name__ == "__main__":
    main()
