"""What a reader sees for the model's families, parts and parameters."""

FAMILIES = {
    "poisson": "Poisson",
    "negative_binomial": "negative binomial",
    "tweedie": "Tweedie",
    "delta_gamma": "delta-gamma",
    "delta_lognormal": "delta-lognormal",
    "poisson_link_gamma": "Poisson-link delta-gamma",
    "poisson_link_lognormal": "Poisson-link delta-lognormal",
}
PARAMETERS = {
    "range": "range",
    "sigma_spatial": "SD of the spatial field",
    "sigma_spatiotemporal": "SD of the spatio-temporal field",
    "rho": "correlation between years",
    "phi": "dispersion",
    "power": "Tweedie power",
    "anisotropy_ratio": "ratio of the longest range to the shortest",
    "anisotropy_angle": "direction of the longest range",
}
DESIGNS = {
    "survey": "design-based index",
    "stratified": "design-based index",
    "mean": "plain mean",
}
TIMES = {
    "iid": "independent from year to year",
    "ar1": "autoregressive over the years",
    "rw": "a random walk over the years",
}


def part_name(family: str, part: int) -> str:
    """Empty for a family of one part, and for what both parts share."""
    if part == 0 or not family.startswith(("delta", "poisson_link")):
        return ""
    return ("encounter", "positive")[part - 1]


def rounded(value: float) -> str:
    """For a message: three digits, or a whole number with its thousands."""
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{round(value, 4):.3g}"


def printed_unit(unit: str) -> str:
    """`lb/skate × nmi²` for `relative (lb/skate × nmi2)`."""
    inner = unit.removeprefix("relative (").removesuffix(")")
    return inner.replace("m2", "m²").replace("mi2", "mi²").replace("number", "fish")
