import pytest

from stockwright.stages.forecast.advised import _at_most


@pytest.mark.parametrize(
    ("catch", "unit", "printed"),
    [
        (100398.9, "t", "100,398"),
        (99999.99999, "t", "100,000"),
        (12.3789, "kt", "12.378"),
        (100.5999, "kt", "100.599"),
        (0.04569, "kt", "0.0456"),
        (45.69, "t", "45.6"),
        (0, "t", "0"),
    ],
)
def test_a_ceiling_is_never_rounded_up(catch, unit, printed):
    assert _at_most(catch, unit) == printed
