"""The checks of a fit in words, each with what to try."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtr

from stockwright.errors import ModelError, in_words, year_runs
from stockwright.results.notes import Note
from stockwright.stages.spatial.model.checks import Check
from stockwright.stages.spatial.model.fitting import Fit
from stockwright.stages.spatial.wording import PARAMETERS, part_name, rounded

_CONVERGENCE = {
    "optimiser": "the search did not arrive",
    "gradient": "the largest gradient is {value:.2g}, above {limit:g}",
    "hessian": "the Hessian is not positive definite, so some parameter is not determined",
}
_AT_A_BOUND = {
    "range": "Try another `mesh.cutoff_km`, or a model with one field fewer.",
    "rho": "Try `time: rw` if it is near 1.",
    "phi": "Try `family: poisson` if the catches are counts.",
    "power": "Try a delta family, or for counts `negative_binomial`.",
    "anisotropy_ratio": "Try `anisotropy: false`.",
}
_PATCHY = 1.45
"""A simulated stock whose correction was about 1.5 came out 19% too low."""


def require_convergence(fit: Fit) -> None:
    if fit.converged:
        return
    failed = (each for each in fit.checks if each.name in _CONVERGENCE and not each.passed)
    causes = (_CONVERGENCE[each.name].format(value=each.value, limit=each.limit) for each in failed)
    raise ModelError(
        f"The spatial model has not converged: {'; '.join(causes)}. Try a simpler model (`time: "
        "iid` or `off`, no anisotropy, fewer covariates), another family, or another "
        "`mesh.cutoff_km`."
    )


def require_index(index: pd.DataFrame) -> None:
    if (lacking := ~np.isfinite(index["upper"]) | (index["index"] <= 0)).any():
        raise ModelError(
            f"The spatial model gives no finite index for {in_words(index['year'][lacking])}. Try "
            "fewer covariates, or a grid that keeps within the range of the sets."
        )


def correction_notes(index: pd.DataFrame, subareas: pd.DataFrame) -> Iterator[Note]:
    """The correction for bias is 1 + v/2 in place of exp(v/2), which holds while it is small."""
    factor = index["index"] / index["index_uncorrected"].where(index["index"] > 0)
    if len(years := index["year"][(factor > 2) | (factor < 0.5)]):
        yield Note(
            "warning",
            f"In {', '.join(year_runs(years))} the correction for bias more than doubles or halves "
            "the index, and is then only rough: the sets say little of much of the grid. Try "
            "`time: ar1`, or a smaller grid.",
            years=tuple(years),
        )
    elif factor.median() > _PATCHY:
        yield Note(
            "warning",
            f"The correction for bias raises the index by {factor.median() - 1:.0%} in a usual "
            "year. The stock is then so patchy that the index may still be too low, and its "
            "intervals too narrow. Its trend is more reliable than its level.",
        )
    if len(names := subareas["subarea"][subareas["index"].isna()].unique()):
        message = f"Too little is known of {in_words(names)} to correct its index in some years."
        yield Note("warning", f"{message} Try `bias_correction: false`, or larger subareas.")


def checks_table(fit: Fit, secret: tuple[str, ...]) -> pd.DataFrame:
    table = pd.DataFrame(map(vars, fit.checks)).rename(columns={"name": "check"})
    return table.assign(subject=[_public(each, secret) for each in table["subject"]])


def fit_notes(fit: Fit, secret: tuple[str, ...] = ()) -> Iterator[Note]:
    """`secret` are the factors whose levels no note may name."""
    for each in (each for each in fit.collapsed if each.sigma > 0):
        field, key = (
            ("spatial", "spatial") if each.field == "spatial" else ("spatio-temporal", "time")
        )
        yield Note(
            "warning",
            f"The {field} field{_of(fit, each.part)} collapsed to no variance, so the model was "
            f"refitted without it. That is harmless. Set `{key}` to off to fit that model at once.",
            minor=True,
        )
    levels = [each for each in fit.held if not each.name.startswith(("year_", "intercept"))]
    if barren := {_public(each.name, secret) for each in levels if each.cause != "no zeros"}:
        yield Note(
            "info",
            f"Nothing was caught at some levels of a factor ({in_words(sorted(barren))}), whose "
            "density is therefore taken as zero.",
        )
    failed = [each for each in fit.checks if not each.passed]
    if vague := {_public(c.subject, secret) for c in failed if c.name == "standard_error"}:
        yield Note(
            "failed",
            f"The data hardly determine {in_words(sorted(vague))}: a standard error is above 100. "
            "Try the model without that covariate or field.",
        )
    yield from filter(None, (_note(fit, each) for each in failed))


def residual_notes(residuals: pd.Series) -> Iterator[Note]:
    """With thousands of sets any test rejects, so the departure must also be large."""
    ordered = np.sort(residuals.dropna())
    count = len(ordered)
    gap = np.abs(ndtr(ordered) - (np.arange(count) + 0.5) / count).max()
    beyond, expected = int((np.abs(ordered) > 3).sum()), 2 * ndtr(-3) * count
    if gap > max(0.05, 2 / np.sqrt(count)) or beyond > 5 * expected + 3:
        yield Note(
            "warning",
            f"The quantile residuals are far from normal: their distribution is up to {gap:.0%} "
            f"off, and {beyond:,} lie beyond ±3 where {rounded(round(expected, 1))} are expected. "
            "The intervals may be too narrow. Try another `family`, such as delta_lognormal for a "
            "few huge catches.",
        )


def _note(fit: Fit, check: Check) -> Note | None:
    what = f"The {PARAMETERS.get(check.subject, check.subject)}{_of(fit, check.part)}"
    value, limit = rounded(check.value), rounded(check.limit)
    match check.name:
        case "sigma_large":
            advice = "Try another family, and check the largest catches."
            return Note("failed", f"{what} is {value}, above {limit}. {advice}")
        case "sigma_small":
            advice = "Try the model without that field."
            return Note("warning", f"{what} is {value}, below {limit}. {advice}", minor=True)
        case "range_large":
            return Note(
                "warning",
                f"{what}, {value} km, is over 1.5 times the extent of the data, so the field is "
                "little more than a slope. Try x and y as covariates, or `spatial: false`.",
            )
        case "range_small":
            return Note(
                "warning",
                f"{what}, {value} km, is below the mesh's usual edge of {limit} km, so the mesh "
                "cannot follow the field closely. Try a smaller `mesh.cutoff_km`, and see what "
                "`compare_meshes` finds.",
                minor=check.value > check.limit / 2,
            )
        case "bound":
            return Note(
                "warning",
                f"{what} is {value}, at the end of what is searched, and is taken as known. "
                + _AT_A_BOUND.get(check.subject, ""),
                minor=check.subject in ("rho", "phi"),
            )
    return None


def _of(fit: Fit, part: int) -> str:
    name = part_name(fit.specification.family, part)
    return f" of the {name} part" if name else ""


def _public(parameter: str, secret: tuple[str, ...]) -> str:
    return next((name for name in secret if parameter.startswith(f"{name}_")), parameter)
