"""Plain functions that return Plotly figures. They import no Streamlit and hold no mathematics."""
