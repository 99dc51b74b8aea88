"""The kinds of parameter that every model may have. An option brings blocks of its own."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Block:
    name: str
    """SAM's."""
    meaning: str
    remedy: str
    """What to try if one of them is not determined."""
    start: float = 0.0
    limit: float = np.inf
    """A bound on its size, to stop a variance that heads for zero before rounding takes over."""
    inside: tuple[float, float] = (-np.inf, np.inf)
    """Beyond these it nears a variance of 0 or a correlation of 1, where no slope leads back."""
    is_log_sd: bool = False


def log_sd_block(
    name: str, meaning: str, remedy: str, start: float, limit: float = np.inf
) -> Block:
    return Block(name, f"log sd of {meaning}", remedy, start, limit, (-4, np.inf), is_log_sd=True)


BLOCKS = {
    "catchability": Block(
        "logFpar", "log catchability",
        "let more ages share a catchability, or leave the series out", -5.0,
    ),
    "power": Block("logQpow", "log exponent on abundance", "drop the exponent (`power`, keyQpow)"),
    "f_sd": log_sd_block(
        "logSdLogFsta", "the change in log F",
        "let more ages share the variance of F (`f_sd`, keyVarF)", -0.7, 10.0,
    ),
    "abundance_sd": log_sd_block(
        "logSdLogN", "the noise in log N",
        "let more ages share the variance of N (`abundance_sd`, keyVarLogN)", -0.35, 10.0,
    ),
    "sd": log_sd_block(
        "logSdLogObs", "the log observations",
        "let more ages or fleets share the observation variance (`sd`, keyVarObs)", -0.35,
    ),
    "correlation_steps": Block(
        "transfIRARdist", "log distance to the next age",
        "let more ages share the correlation, or make the errors independent", 0.05, 18.0, (-4, 4),
    ),
    # This bound alone is part of the model.
    "unstructured": Block(
        "sigmaObsParUS", "element of the error correlation's factor",
        "use ar1 in place of an unstructured correlation", limit=10.0,
    ),
    "recruitment": Block("rec_pars", "recruitment parameter", "use random-walk recruitment"),
    "f_correlation": Block(
        "itrans_rho", "atanh of the correlation of changes in log F",
        "let ages share their F states, or choose another `f_correlation` (corFlag)",
        0.5, 9.0, (-4, 4),
    ),
    "catch_scaling": Block(
        "logScale", "log catch multiplier", "let more years or ages share a catch multiplier"
    ),
    "variance_link": Block(
        "predVarObs", "variance link",
        "drop the variance link (`variance_link`, predVarObsLink)", 0.0, 20.0, (-4, 4),
    ),
}  # fmt: skip
"""In SAM's order, by the setting that holds their keys."""


def in_spans(numbers: np.ndarray, what: str) -> str:
    """Such as "ages 3–5, 8"."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    text = ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"{what}{'s' * (len(numbers) > 1)} {text}"
