import pytest

from stockwright.stages.forecast.advised import _to_the_tonne


@pytest.mark.parametrize(
    ("catch", "unit", "printed"),
    [
        (100398.9, "t", "100,399"),
        (99999.99999, "t", "100,000"),
        (12.3789, "kt", "12.379"),
        (100.5999, "kt", "100.600"),
        (0.04569, "kt", "0.0457"),
        (45.69, "t", "45.7"),
        (0, "t", "0"),
    ],
)
def test_the_advice_is_rounded_in_the_ordinary_way_to_the_tonne(catch, unit, printed):
    assert _to_the_tonne(catch, unit) == printed
