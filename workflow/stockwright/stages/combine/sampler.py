"""All use of PyMC and ArviZ. It works with PyMC 5 and ArviZ 0.x, and with PyMC 6 and ArviZ 1.x.

Compiling a PyMC model takes far longer than sampling one as small as ours, needs a C compiler or
Numba, and makes parallel jobs wait for one lock. So the log density and its gradient are NumPy
functions that PyMC calls as one operation, and nothing is compiled.
"""

import atexit
import gc
import os
import shutil
import sys
import tempfile
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from stockwright.results.storage import replacing

LogDensity = Callable[[np.ndarray], tuple[float, np.ndarray]]
"""The log density up to a constant, and its gradient."""


@dataclass(frozen=True)
class Chains:
    """Draws by chain, draw and parameter, and which of them ended in a divergence."""

    draws: np.ndarray
    diverging: np.ndarray


@cache
def _pymc() -> Any:
    """Import PyMC with a compile folder of this process's own."""
    if "pymc" in sys.modules:
        return sys.modules["pymc"]
    folder = tempfile.mkdtemp(prefix="stockwright-pytensor-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    flags = f"{os.environ.get('PYTENSOR_FLAGS', '')},cxx=,base_compiledir={folder}".lstrip(",")
    old_arviz = metadata.version("arviz").startswith("0.")
    # ArviZ 0.x compiles with Numba while it is imported, if it finds Numba.
    hide_numba = old_arviz and "numba" not in sys.modules
    collecting = gc.isenabled()
    gc.disable()
    try:
        with mock.patch.dict(os.environ, PYTENSOR_FLAGS=flags), warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)
            if hide_numba:
                sys.modules["numba"] = None  # type: ignore[assignment]
            if old_arviz:
                _import_old_arviz(folder)
            import pymc
    finally:
        if hide_numba:
            del sys.modules["numba"]
        gc.freeze()
        if collecting:
            gc.enable()
    return pymc


def _import_old_arviz(folder: str) -> None:
    """It writes a dated file to the user's cache, which fails when two jobs do so at once."""
    import platformdirs

    with mock.patch.object(platformdirs, "user_cache_dir", return_value=folder):
        import arviz  # noqa: F401


def sample(
    log_density: LogDensity,
    centre: np.ndarray,
    root: np.ndarray,
    *,
    is_normal: bool,
    draws: int,
    chains: int,
    seed: int,
) -> Chains:
    """Hamiltonian Monte Carlo in z, where the parameters are centre + root z.

    If that makes the density a standard normal, a quarter of an orbit gives an independent draw
    and there is nothing to tune. Otherwise NUTS adapts. Chains start apart and run one after
    another, so the draws depend on the seed alone.
    """
    pm = _pymc()
    import pytensor

    def in_z(z: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = log_density(centre + root @ z)
        return value, gradient @ root

    generator = np.random.default_rng(seed)
    starts = generator.normal(0, 2, (chains, len(centre)))
    plain = pytensor.compile.mode.Mode(linker="py", optimizer="fast_compile")
    with threadpool_limits(1), pytensor.config.change_flags(mode=plain), pm.Model():
        z = pm.Flat("z", shape=len(centre))
        pm.Potential("log_density", _operation(in_z)(z)[0])
        if is_normal:
            step = pm.HamiltonianMC(
                scaling=np.ones(len(centre)),
                path_length=2.0,
                step_scale=1.1,
                adapt_step_size=False,
            )
        else:
            step = pm.NUTS(target_accept=0.9)
        trace = pm.sample(
            draws,
            tune=50 if is_normal else 300,
            chains=chains,
            cores=1,
            step=step,
            initvals=[{"z": start} for start in starts],
            random_seed=int(generator.integers(2**30)),
            progressbar=False,
            compute_convergence_checks=False,
        )
    diverging = trace.sample_stats["diverging"].to_numpy()
    return Chains(centre + trace.posterior["z"].to_numpy() @ root.T, diverging)


def _operation(log_density: LogDensity) -> Any:
    import pytensor.tensor as pt
    from pytensor.graph.op import Op

    class Density(Op):
        itypes, otypes = [pt.dvector], [pt.dscalar, pt.dvector]

        def perform(self, node: Any, inputs: Any, outputs: Any) -> None:
            value, outputs[1][0] = log_density(inputs[0])
            outputs[0][0] = np.asarray(value)

        def pullback(self, inputs: Any, outputs: Any, output_gradients: Any) -> list[Any]:
            return [output_gradients[0] * outputs[1]]

    # PyTensor 2 knows the same method by another name.
    if not hasattr(Op, "pullback"):
        Density.L_op = Density.pullback  # type: ignore[method-assign, assignment]
    return Density()


def convergence(draws: np.ndarray) -> pd.DataFrame:
    """Rank-normalised split R-hat and the bulk and tail effective sample size of each parameter."""
    _pymc()
    import arviz as az
    import xarray as xr

    posterior = xr.Dataset({"x": (("chain", "draw", "parameter"), draws)})
    return pd.DataFrame(
        {
            "r_hat": az.rhat(posterior)["x"].to_numpy(),
            "ess_bulk": az.ess(posterior, method="bulk")["x"].to_numpy(),
            "ess_tail": az.ess(posterior, method="tail", prob=(0.05, 0.95))["x"].to_numpy(),
        }
    )


def write_posterior(
    path: Path,
    variables: Mapping[str, tuple[str, Any, np.ndarray]],
    diverging: np.ndarray,
) -> None:
    """Write the groups that `arviz.from_netcdf` reads. A variable is (dimension, labels, draws)."""
    import xarray as xr

    steps = {"chain": np.arange(len(diverging)), "draw": np.arange(diverging.shape[1])}
    posterior = xr.Dataset(
        {name: (("chain", "draw", over), draws) for name, (over, _, draws) in variables.items()},
        coords=steps | {over: list(names) for over, names, _ in variables.values()},
    )
    statistics = xr.Dataset({"diverging": (("chain", "draw"), diverging)}, coords=steps)
    with replacing(path) as partial:
        posterior.to_netcdf(partial, group="posterior", engine="h5netcdf")
        statistics.to_netcdf(partial, mode="a", group="sample_stats", engine="h5netcdf")
