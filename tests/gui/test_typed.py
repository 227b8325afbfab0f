import pytest
from PySide6.QtCore import QLocale

from epilever.gui import typed


@pytest.fixture(autouse=True)
def english():
    QLocale.setDefault(QLocale("en_GB"))
    yield
    QLocale.setDefault(QLocale.system())


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.8", 1.8), ("1,8", 1.8), ("0,125", 0.125), ("500,000", 500000), ("500 000", 500000), ("1,250.5", 1250.5),
        ("1.250,5", 1250.5), ("1.250.000", 1250000), ("1e-3", 0.001), ("−2", -2), (" ", None), ("2%", "2%"),
        ("1,2,3", "1,2,3"), ("two", "two"), ("snan", "snan"),
    ],
)  # fmt: skip
def test_numbers(text, value):
    assert repr(typed.read_number(text)) == repr(value)


def test_a_share_may_be_a_percentage():
    assert typed.read_number("0,07 %", share=True) == 0.0007


def test_an_ambiguous_comma_follows_the_locale():
    assert typed.read_number("1,250") == 1250
    QLocale.setDefault(QLocale("es_ES"))
    assert typed.read_number("1,250") == 1.25


def test_a_histogram_sums_repeats_and_keeps_mistakes():
    assert typed.read_histogram("2,0.5\n\n2\t0,25\n9: lots") == {"2": 0.75, "9": "lots"}
