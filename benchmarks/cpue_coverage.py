"""The bias of each family's index, and how often its 95% intervals cover the simulated truth."""

from typing import get_args

import numpy as np

from stockwright.simulation.fleets import simulate_fleet
from stockwright.stages.cpue.settings import Cpue, Family
from stockwright.stages.cpue.standardise import standardise

FLEETS = 250


def main() -> None:
    print(f"{FLEETS} fleets of 1,500 hauls in 8 years. Bias is of the worst year.")
    for family in get_args(Family):
        settings = Cpue(logbook="x", terms=["vessel", "year", "month", "area"], family=family)
        errors, covered = [], []
        for seed in range(FLEETS):
            hauls, truth = simulate_fleet(seed, family)
            index = standardise(hauls, settings).index
            error = np.log(index["index"].to_numpy()) - truth
            errors.append(error - error.mean())
            covered.append(np.abs(errors[-1]) <= np.log(index["upper"] / index["index"]))
        bias, noise = np.mean(errors, axis=0), np.std(errors, axis=0) / np.sqrt(FLEETS)
        worst = np.abs(bias).argmax()
        print(
            f"{family:18} bias {bias[worst]:+.2%} (standard error {noise[worst]:.2%}), "
            f"coverage {np.mean(covered):.1%}"
        )


if __name__ == "__main__":
    main()
