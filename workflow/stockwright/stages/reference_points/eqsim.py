"""EqSim: the stock projected for many years at each of a range of F, with recruitment variation,
varying biology and selectivity, and error in the advice.

In year t, at target F, with lag L between spawning and recruitment:

    F[a, t−1] = F × min(1, SSB[t−1] exp(s[t]) / Btrigger) × exp(e[t]) × selectivity[a, t−1]
    N[a+1, t] = N[a, t−1] exp(−F[a, t−1] − M[a, t−1]), with a plus group
    R[t]      = curve(SSB[t−L]) exp(r[t])
    SSB[t]    = Σ N[a, t] maturity[a, t] weight[a, t] exp(−pf F[a, t−1] − pm M[a, t−1])
    yield[t]  = Σ N[a, t−1] F/Z (1 − exp(−Z)) weight[a, t]

All replicates and several F advance together, as arrays of age × F × replicate. They are single
precision, which is three times as fast: its error of 1e-7 does not accumulate in a stock that
forgets its past, and is far below the Monte Carlo error.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stockwright.results.assessed_stock import AssessedStock
from stockwright.stages.reference_points.settings import EqSim
from stockwright.stages.reference_points.stock_recruit import Curves

EQUILIBRIUM_YEARS = 50
QUANTITIES = ("landings", "catch", "ssb", "recruitment")
_STOCKS_AT_ONCE = 16_000  # Keeps the arrays within the processor's cache.
_EXTINCT = 1e-15  # Of mean recruitment. Smaller numbers would underflow, which is slow.
_KEY = ("reference_points", "eqsim")


@dataclass(frozen=True)
class Schedules:
    """Ages by years of the windows that a simulated year draws from."""

    m: np.ndarray
    spawning_weight: np.ndarray
    """Maturity × stock weight."""
    catch_weight: np.ndarray
    landing_weight: np.ndarray
    selectivity: np.ndarray
    landed_fraction: np.ndarray
    pf: np.ndarray
    """By age alone, as is `pm`."""
    pm: np.ndarray
    biology_years: list[int]
    selectivity_years: list[int]


@dataclass(frozen=True)
class Simulation:
    """The stock and its random inputs (years × replicates), which every F and run shares."""

    schedules: Schedules
    curves: Curves
    lag: int
    plus_group: bool
    mean_recruitment: float
    biology_draw: np.ndarray
    selectivity_draw: np.ndarray
    recruitment_factor: np.ndarray
    f_factor: np.ndarray
    ssb_factor: np.ndarray


def schedules(stock: AssessedStock, settings: EqSim) -> Schedules:
    biology_key, selectivity_key = (*_KEY, "biology_years"), (*_KEY, "selectivity_years")
    biology_years = settings.biology_years.choose(stock.catch_years, biology_key)
    selectivity_years = settings.selectivity_years.choose(stock.catch_years, selectivity_key)

    def biology(name: str) -> np.ndarray:
        values = stock.window(name, biology_years, biology_key).T
        return values.mean(axis=1, keepdims=True) if settings.constant_biology else values

    f = stock.window("f", selectivity_years, selectivity_key).T
    fishery = [
        f / f[stock.in_fbar].mean(axis=0),
        stock.window("landed_fraction", selectivity_years, selectivity_key).T,
    ]
    if settings.constant_selectivity:
        fishery = [values.mean(axis=1, keepdims=True) for values in fishery]
    return Schedules(
        m=np.maximum(biology("m"), 1e-9),  # F / Z must exist at F = 0.
        spawning_weight=biology("maturity") * biology("stock_weight"),
        catch_weight=biology("catch_weight"),
        landing_weight=biology("landing_weight"),
        selectivity=fishery[0],
        landed_fraction=fishery[1],
        pf=biology("pf").mean(axis=1),
        pm=biology("pm").mean(axis=1),
        biology_years=biology_years,
        selectivity_years=selectivity_years,
    )


def draw_simulation(
    stock: AssessedStock,
    settings: EqSim,
    curves: Curves,
    autocorrelation: np.ndarray,
    lag: int,
    random: np.random.Generator,
) -> Simulation:
    """Draw the random inputs.

    Advice error is e[t] = phi e[t−1] + f_cv z[t], from its stationary distribution. Recruitment
    deviations are r[t] = rho r[t−1] + √(1 − rho²) sigma z[t], then clipped to ±3 sigma.
    """
    tables = schedules(stock, settings)
    shape = (settings.years, len(curves.a))
    biology, selectivity, recruits, advice, ssb = random.spawn(5)
    deviations = np.clip(_autoregressive(recruits, shape, autocorrelation), -3, 3) * curves.sigma
    marginal_sd = settings.f_cv / np.sqrt(1 - settings.f_phi**2)
    f_error = _autoregressive(advice, shape, np.array(settings.f_phi)) * marginal_sd
    return Simulation(
        schedules=tables,
        curves=curves,
        lag=lag,
        plus_group=stock.plus_group,
        mean_recruitment=float(stock.recruitment.iloc[lag:].mean()),
        biology_draw=biology.integers(tables.m.shape[1], size=shape, dtype=np.int16),
        selectivity_draw=selectivity.integers(
            tables.selectivity.shape[1], size=shape, dtype=np.int16
        ),
        recruitment_factor=_single(np.exp(deviations)),
        f_factor=_single(np.exp(np.minimum(f_error, 30))),
        ssb_factor=_single(np.exp(settings.ssb_cv * ssb.standard_normal(shape))),
    )


def project(
    simulation: Simulation, f_values: np.ndarray, advice_error: bool, btrigger: float | None
) -> Iterator[dict[str, np.ndarray]]:
    """For each F in turn, the last 50 years × replicates of each of QUANTITIES."""
    together = max(1, _STOCKS_AT_ONCE // len(simulation.curves.a))
    for targets in np.array_split(f_values, -(-len(f_values) // together)):
        kept = _project(simulation, targets, advice_error, btrigger)
        for index in range(len(targets)):
            yield dict(zip(QUANTITIES, kept[:, index], strict=True))


def _project(
    sim: Simulation, targets: np.ndarray, advice_error: bool, btrigger: float | None
) -> np.ndarray:
    """Quantities × F × equilibrium years × replicates. Within, mean recruitment is the unit."""
    tables, unit = sim.schedules, sim.mean_recruitment
    years, replicates = sim.biology_draw.shape
    curves = _in_units_of(sim.curves, unit)
    # Signs are folded into the small tables, to spare passes over the large arrays.
    minus_m, minus_selectivity = _single(-tables.m), _single(-tables.selectivity)
    spawning_weight = _single(tables.spawning_weight)
    pf, pm = _single(tables.pf)[:, None, None], _single(tables.pm)[:, None]
    spawns_in_january = not (pf.any() or pm.any())

    start, start_ssb = _equilibrium(tables, targets, sim.plus_group)
    n = np.repeat(_single(start)[:, :, None], replicates, axis=2)
    ssb = [np.repeat(_single(start_ssb)[:, None], replicates, axis=1)] * (sim.lag + 1)
    minus_f, survivors = np.empty_like(n), np.empty_like(n)
    kept = np.empty((len(QUANTITIES), len(targets), EQUILIBRIUM_YEARS, replicates), np.float32)
    target = _single(targets)[:, None]

    for t in range(sim.lag + 1, years):
        biology, slot = sim.biology_draw[t], t - (years - EQUILIBRIUM_YEARS)
        fbar = target * sim.f_factor[t] if advice_error else target
        if btrigger:
            seen = ssb[-1] * sim.ssb_factor[t] if advice_error else ssb[-1]
            fbar = fbar * np.minimum(seen * np.float32(unit / btrigger), 1)
        last_m = minus_m.take(sim.biology_draw[t - 1], axis=1)
        last_selectivity = minus_selectivity.take(sim.selectivity_draw[t - 1], axis=1)
        np.multiply(last_selectivity[:, None], fbar, out=minus_f)
        np.add(minus_f, last_m[:, None], out=survivors)
        if slot >= 0:
            caught = minus_f / survivors
        np.exp(survivors, out=survivors)
        survivors *= n
        if slot >= 0:
            caught *= n - survivors
            landed = tables.landed_fraction[:, sim.selectivity_draw[t]]
            kept[0, :, slot] = _weigh(caught, landed * tables.landing_weight[:, biology])
            kept[1, :, slot] = _weigh(caught, tables.catch_weight[:, biology])

        n[1:] = survivors[:-1]
        if sim.plus_group:
            n[-1] += survivors[-1]
        weight = spawning_weight.take(biology, axis=1)
        if spawns_in_january:
            spawning = np.broadcast_to(weight[:, None], n.shape)
        else:
            spawning = np.exp(minus_f * pf, out=survivors)
            spawning *= (weight * np.exp(last_m * pm))[:, None]
        older_spawners = np.einsum("afr,afr->fr", n[1:], spawning[1:])
        # Without a lag, recruits come from this year's older fish: they cannot spawn themselves.
        parents = ssb[-sim.lag] if sim.lag else older_spawners
        np.maximum(_recruits(curves, parents) * sim.recruitment_factor[t], _EXTINCT, out=n[0])
        ssb = [*ssb[1:], older_spawners + n[0] * spawning[0]]
        if slot >= 0:
            kept[2, :, slot], kept[3, :, slot] = ssb[-1], n[0]
    kept *= unit
    return kept


def _equilibrium(
    tables: Schedules, targets: np.ndarray, plus_group: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Numbers (age × F) and SSB per recruit under mean biology, over 50 age classes or more."""
    f, m = tables.selectivity.mean(axis=1)[:, None] * targets, tables.m.mean(axis=1)[:, None]
    ages = len(f)
    z = (f + m)[np.minimum(np.arange(max(50, ages) if plus_group else ages), ages - 1)]
    n = np.exp(z - z.cumsum(axis=0))
    n = np.vstack([n[: ages - 1], n[ages - 1 :].sum(axis=0)])
    spawning = np.exp(-tables.pf[:, None] * f - tables.pm[:, None] * m)
    return n, (n * spawning * tables.spawning_weight.mean(axis=1)[:, None]).sum(axis=0)


def _in_units_of(curves: Curves, unit: float) -> list[np.ndarray | None]:
    """a, then b of the segmented, Ricker and Beverton-Holt curves, neutral where it is another."""

    def b_of(curve: str, values: np.ndarray, neutral: float) -> np.ndarray | None:
        chosen = curves.curve == curve
        return _single(np.where(chosen, values, neutral)) if chosen.any() else None

    return [
        _single(curves.a),
        b_of("segmented", curves.b / unit, np.inf),
        b_of("ricker", -curves.b * unit, 0),
        b_of("beverton_holt", curves.b * unit, 0),
    ]


def _recruits(curves: list[np.ndarray | None], ssb: np.ndarray) -> np.ndarray:
    a, breakpoint, minus_ricker_b, beverton_holt_b = curves
    recruits = a * (ssb if breakpoint is None else np.minimum(ssb, breakpoint))
    if minus_ricker_b is not None:
        recruits *= np.exp(minus_ricker_b * ssb)
    if beverton_holt_b is not None:
        recruits /= 1 + beverton_holt_b * ssb
    return recruits


def _weigh(numbers: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.einsum("afr,ar->fr", numbers, _single(weights))


def _autoregressive(
    random: np.random.Generator, shape: tuple[int, int], rho: np.ndarray
) -> np.ndarray:
    """A stationary AR(1) series of unit variance in each column."""
    series = random.standard_normal(shape)
    series[1:] *= np.sqrt(1 - rho**2)
    for t in range(1, len(series)):
        series[t] += rho * series[t - 1]
    return series


def _single(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(values, dtype=np.float32)
