"""The siph dashboard: pages, figures and session state over the `siph` library."""
