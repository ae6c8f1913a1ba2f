"""One file a page. Streamlit runs each from top to bottom."""
