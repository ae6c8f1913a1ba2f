import math

import pytest
from siph.dashboard.text import fixed, markdown_text, number, percent, plot_text


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0, "0"),
        (100, "100"),
        (12.3456, "12.35"),
        (0.00012346, "0.0001235"),
        (1234567.8, "1,234,568"),
        (9.99996, "10"),
        (-2.5e-7, "−2.5×10⁻⁷"),
        (1e300, "1×10³⁰⁰"),
        (math.inf, "∞"),
        (math.nan, "–"),
        (None, "–"),
    ],
)
def test_number(value, shown):
    assert number(value) == shown


def test_a_share_below_one_never_reads_as_100_percent():
    shares = (0.5, 0.995, 0.9999, 0.999999, 1)
    assert [percent(share) for share in shares] == ["50%", "99.5%", "99.99%", "99.9999%", "100%"]


def test_fixed():
    assert (fixed(-3329.584), fixed(-0.001), fixed(-math.inf)) == ("−3,329.58", "0.00", "−∞")


def test_markdown_is_escaped():
    assert markdown_text("![x](y) <b>$a$\n**y**") == r"\!\[x\]\(y\) \<b\>\$a\$ \*\*y\*\*"


@pytest.mark.parametrize("text", [":smile:", ":material/home:", "a -> b", "a <= b", "www.a.org", "a@b.org"])
def test_what_streamlit_would_replace_is_broken_up_invisibly(text):
    shown = markdown_text(text).replace("\\", "")
    assert text not in shown
    assert shown.replace("\u2060", "") == text


def test_plot_text_is_escaped():
    assert plot_text("<b>$a$ & %{x}") == "&lt;b&gt;&#36;a&#36; &amp; &#37;{x}"
