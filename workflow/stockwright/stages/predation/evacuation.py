"""Step 1: the daily ration of one fish, from what is in its stomach."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stockwright.stages.predation.settings import Evacuation


def daily_rate_g(
    prey_g: ArrayLike,
    contents_g: ArrayLike,
    length_cm: ArrayLike,
    temperature_c: ArrayLike,
    constants: Evacuation,
) -> NDArray[np.float64]:
    """The steady-state model of dos Santos and Jobling (1995), in its restricted form.

        C_i = 24 · ln 2 · exp(gamma · T) · L^delta · S_i / (alpha_i · S^beta)

    C_i is the consumption of prey i in g per day, S_i its weight in the stomach, S the weight of
    all contents, T the temperature and L the predator's length. An empty stomach gives 0.
    """
    contents = np.asarray(contents_g, dtype=float)
    pace = np.exp(constants.gamma * np.asarray(temperature_c, dtype=float))
    size = np.asarray(length_cm, dtype=float) ** constants.delta
    half_life_h = constants.alpha * np.where(contents > 0, contents, 1) ** constants.beta
    return 24 * np.log(2) * np.asarray(prey_g, dtype=float) * pace * size / half_life_h
