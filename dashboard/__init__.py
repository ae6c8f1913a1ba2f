"""The siph dashboard: pages, figures and session state over the `siph` library.

It is imported as `siph.dashboard`, since the name `dashboard` may be somebody else's. Its modules import each
other relatively, which also lets the linters read the folder where it lies.
"""
