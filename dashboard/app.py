"""The script Streamlit runs: the list of pages, under a guard that keeps tracebacks off the screen."""

from pathlib import Path

import streamlit as st

from dashboard.guard import guarded

PAGES = (
    ("compare", "Compare", ":material/leaderboard:"),
    ("tails", "Tails", ":material/trending_down:"),
    ("dependence", "Dependence", ":material/scatter_plot:"),
    ("lessons", "Lessons", ":material/school:"),
)


def main() -> None:
    st.set_page_config(page_title="siph", page_icon=":material/show_chart:", layout="wide")
    st.html(Path(__file__).with_name("style.css"))
    st.logo(Path(__file__).with_name("logo.svg"))
    # Streamlit serves the default page at / only, so a hidden page forwards /fit to it.
    fit = st.Page("views/fit.py", title="Fit", icon=":material/show_chart:", url_path="home", default=True)
    forward = st.Page(lambda: st.switch_page(fit), title="Fit", url_path="fit", visibility="hidden")
    pages = [
        st.Page(f"views/{name}.py", title=title, icon=icon, url_path=name)
        for name, title, icon in PAGES
        if (Path(__file__).parent / "views" / f"{name}.py").exists()
    ]
    with guarded():
        st.navigation([fit, *pages, forward], position="top").run()


# Worker processes import this file again, under another name.
if __name__ == "__main__":
    main()
