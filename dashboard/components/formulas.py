"""LaTeX in a narrow place, such as the cell of a table."""

_BREAK = r"\allowbreak "


def cell_formula(latex: str, whole_exponential: bool = False) -> str:
    """Markdown for a formula that may take several lines. It must reach the page unescaped.

    KaTeX breaks a line only where it is told to, and never within braces or brackets that grow.
    """
    plain = latex.replace(r"\left", "").replace(r"\right", "")
    plain = plain.replace(r"\,", rf"\,{_BREAK}").replace("}[", f"}}{_BREAK}[")
    before, exp, after = plain.partition(r"\exp")
    if exp:
        plain = before + _BREAK + (f"{{{exp}{after}}}" if whole_exponential else exp + after)
    # With a space inside either dollar sign, Streamlit takes them for money and prints the source.
    return f"${plain.strip()}$"
