"""The seven points by which a fit is accepted, from spict's guidelines (version 1.3)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockwright.errors import in_words
from stockwright.results.notes import Note
from stockwright.stages.production.diagnosis import Evidence, firmer_priors, plain_names
from stockwright.stages.production.estimates import STATUS
from stockwright.stages.production.fitting import Fit
from stockwright.stages.production.settings import AdviceSettings

REQUIREMENTS = {
    "convergence": "The search converges",
    "standard_errors": "Every standard error is finite",
    "residuals": "The residuals show no bias, autocorrelation or departure from normality",
    "retrospective": "There is no retrospective pattern",
    "production_curve": "Bmsy/K is between 0.1 and 0.9",
    "uncertainty": "The intervals of B/Bmsy and F/Fmsy span at most one order of magnitude",
    "starts": "Other starting values give the same estimates",
}
_LABELS = dict(zip(STATUS, ("B/Bmsy", "F/Fmsy"), strict=True))
_TESTS = {"p_bias": "bias", "p_autocorrelation": "autocorrelation", "p_shapiro": "non-normality"}
_MIXTURE = ("logit_share", "log_widening_less_1")
_RIVAL = 1.92
"""Another optimum within this of the fit's objective cannot be rejected at the 5% level."""


@dataclass(frozen=True)
class _Verdict:
    passed: bool | None
    """None if it was not checked."""
    found: str
    remedy: str = ""


def checklist(
    fit: Fit, quantities: pd.DataFrame, evidence: Evidence, advice: AdviceSettings
) -> pd.DataFrame:
    """`verdict` is passed, failed, not checked, or tolerated with the user's `reason`."""
    known, firmer = quantities.set_index("quantity"), firmer_priors(fit.model.settings)
    gradient = fit.estimate.largest_gradient
    steepest = "below 0.0001" if gradient < 1e-4 else f"{gradient:.2g}"
    peak = known.at["bmsy_over_k", "estimate"]
    verdicts = (
        _Verdict(fit.estimate.converged, f"The largest gradient is {steepest}.", firmer),
        _standard_errors(fit, firmer),
        _residuals(evidence.residual_tests),
        _retrospective(evidence, advice.short_lived, firmer),
        _Verdict(
            bool(0.1 <= peak <= 0.9),
            f"Bmsy/K is {peak:.2g}.",
            "Try `fixed_shape: 2`, or a narrower prior on `shape`.",
        ),
        _uncertainty(known, firmer),
        _starts(evidence.starts, firmer),
    )
    rows, reasons = [], {str(name): why for name, why in advice.tolerate.items()}
    for point, (name, each) in enumerate(zip(REQUIREMENTS, verdicts, strict=True), start=1):
        reason = "" if each.passed else reasons.get(name, "")
        verdict = {True: "passed", False: "failed", None: "not checked"}[each.passed]
        remedy = "" if each.passed else each.remedy
        verdict = "tolerated" if reason else verdict
        rows.append((point, name, REQUIREMENTS[name], verdict, each.found, remedy, reason.strip()))
    columns = ["point", "check", "requirement", "verdict", "found", "remedy", "reason"]
    return pd.DataFrame(rows, columns=columns)


def unmet(table: pd.DataFrame) -> pd.DataFrame:
    """The points that keep a fit from being accepted."""
    return table[table["verdict"].isin(["failed", "not checked"])]


def checklist_notes(table: pd.DataFrame, evidence: Evidence) -> Iterator[Note]:
    for row in unmet(table).itertuples():
        how = "fails" if row.verdict == "failed" else "has not been put to"
        opening = (
            f"The production model {how} point {row.point} of its checklist, and gives no advice."
        )
        yield Note("failed", f"{opening} {row.found} {row.remedy}")
    if len(poor := evidence.mase[evidence.mase["mase"] > 1]):
        each = ", ".join(f"{row.series} (MASE {row.mase:.2f})" for row in poor.itertuples())
        message = f"In the hindcast, the value before predicts better than the model for {each}."
        yield Note("info", message)


def _standard_errors(fit: Fit, firmer: str) -> _Verdict:
    """Without outliers a mixture's own parameters have no bearing, and so no error."""
    found = fit.estimate
    lost = (np.abs(found.flat_directions) > 0.3).any(axis=1)
    lost |= found.space.free & (
        (fit.parameters <= found.space.lower) | (fit.parameters >= found.space.upper)
    )
    mixture = np.isin(fit.model.names, _MIXTURE)
    if (lost & ~mixture).any():
        names = in_words(plain_names(fit, lost & ~mixture))
        return _Verdict(False, f"The data and priors do not determine {names}.", firmer)
    but = ", but for the robust errors' own, which have no outliers to go by" * bool(lost.any())
    return _Verdict(True, f"All are finite{but}.")


def _residuals(tests: pd.DataFrame) -> _Verdict:
    p = tests[list(_TESTS)].astype(float)
    if p.isna().all(axis=None):
        return _Verdict(None, "There are too few residuals to test.")
    faults = [
        f"{fault} in {'the catches' if row['kind'] == 'catch' else row['series']} "
        f"(p {'< 0.001' if row[column] < 0.001 else f'= {row[column]:.3f}'})"
        for row in tests.to_dict("records")
        for column, fault in _TESTS.items()
        if row[column] < 0.05
    ]
    if not faults:
        count = int(p.count().sum())
        return _Verdict(True, f"The smallest p of {count} tests is {p.min(axis=None):.2g}.")
    return _Verdict(
        False,
        f"The residuals show {in_words(faults, 6)}.",
        "Try `robust` errors for outliers, a larger `sd_factor` for doubtful years, or splitting "
        "an index whose catchability has changed. Give the reason under `tolerate: {residuals: "
        "...}` if the failure is slight.",
    )


def _retrospective(evidence: Evidence, short_lived: bool, firmer: str) -> _Verdict:
    peels, rho = evidence.peels, evidence.mohns_rho.set_index("quantity")["rho"]
    if peels.empty:
        return _Verdict(None, "No peels were run.", "Set `peels` to 3 or more.")
    fitted = peels[peels["converged"].astype(bool)]
    counted = f"{len(fitted)} of {len(peels)} peels could be fitted"
    if len(fitted) < min(3, len(peels)):
        return _Verdict(False, f"Only {counted}.", f"{firmer} Lower `peels` for a short series.")
    low, high = (-0.22, 0.30) if short_lived else (-0.15, 0.20)
    values = " and ".join(f"{rho[name]:.3f} for {label}" for name, label in _LABELS.items())
    found = f"Mohn's ρ is {values} (limits {low:.2f} to {high:.2f}).".replace("-", "−")
    if outside := [str(peel) for peel in fitted.loc[~fitted["inside"].astype(bool), "peel"]]:
        found += f" The full fit's interval misses peel {in_words(outside)}."
    if len(fitted) < len(peels):
        found += f" Only {counted}."
    remedy = f"{firmer} Check the last years for a change in catchability or in reporting."
    return _Verdict(bool(rho.between(low, high).all() and not outside), found, remedy)


def _uncertainty(known: pd.DataFrame, firmer: str) -> _Verdict:
    """As the guidelines count: the powers of ten that an interval crosses."""
    passed, spans = True, []
    for name, label in _LABELS.items():
        lower, upper = (float(known[end][f"last_{name}"]) for end in ("lower", "upper"))
        if not 1e-6 < lower <= upper < 1e6:
            passed = False
            spans.append(f"{label} is not determined")
            continue
        passed &= math.floor(math.log10(upper)) - math.floor(math.log10(lower)) <= 1
        ends = " to ".join(_rounded(end) for end in (lower, upper))
        spans.append(f"{label} runs from {ends} (a factor of {_rounded(upper / lower)})")
    return _Verdict(passed, f"At the last observation, {' and '.join(spans)}.", firmer)


def _starts(starts: pd.DataFrame, firmer: str) -> _Verdict:
    """How many starts converge can differ between machines, so that is not stored here."""
    fit, others = starts.iloc[0], starts.iloc[1:]
    if others.empty:
        return _Verdict(None, "No other starting values were tried.", "Set `starts` to 30.")
    ended = others[others["converged"].astype(bool)]
    same = (ended["nll"] - fit["nll"]).abs() < 0.01
    for name in STATUS:
        same &= (ended[name] / fit[name] - 1).abs() < 0.02
    rivals = ended[~same & (ended["nll"] < fit["nll"] + _RIVAL)]
    tried = f"Of {len(others)} random start{'s' * (len(others) != 1)},"
    if rivals.empty:
        found = "none found a rival to this fit" if same.any() else "none reached this fit"
        return _Verdict(bool(same.any()), f"{tried} {found}.", firmer)
    best = rivals.sort_values("nll").iloc[0]
    how = "a better" if best["nll"] < fit["nll"] - 0.01 else "a nearly as good"
    found = (
        f"{tried} one or more found {how} optimum, with B/Bmsy at {_rounded(best['b_over_bmsy'])}."
    )
    if best["nll"] < fit["nll"] - 0.01:
        logs = best[[name for name in starts if str(name).startswith("log_")]].astype(float)
        values = ", ".join(
            f"{str(n)[4:]}: {_plain(math.exp(min(x, 700)))}" for n, x in logs.items()
        )
        return _Verdict(False, found, f"Set `starting_values: {{{values}}}` to reach it. {firmer}")
    return _Verdict(False, found, firmer)


def _rounded(value: float) -> str:
    return np.format_float_positional(value, 2, fractional=False, trim="-")


def _plain(value: float) -> str:
    """Without an exponent, which YAML may read as text."""
    return np.format_float_positional(value, 3, fractional=False, trim="-")
