"""For `streamlit run`: the dashboard with the settings and the privacy that `siph dashboard` gives it."""

import sys
from pathlib import Path

import streamlit as st

FOLDER = Path(__file__).resolve().parent
if (FOLDER.parent / "siph" / "dashboard.py").exists() and str(FOLDER.parent) not in sys.path:
    sys.path.insert(0, str(FOLDER.parent))  # a checkout need not be installed

try:
    from siph.dashboard.access import access_rules
    from siph.dashboard.script import main
    from siph.dashboard.serving import set_up
except ModuleNotFoundError as error:
    sys.exit(f"siph needs the package {error.name}. In siph's folder, run: pip install .")

if __name__ == "__main__":  # Something runs this file as a page, as Streamlit's own tests do.
    main()
else:  # Streamlit sees the App, and imports this file once, before it lets anybody in.
    set_up()
    app = st.App(FOLDER / "script.py", middleware=access_rules())
