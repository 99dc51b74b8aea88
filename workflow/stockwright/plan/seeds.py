"""Random streams that depend on the configured seed and the step's name, and on nothing else."""

import hashlib


def step_seed(seed: int, step: str) -> int:
    """A 63-bit seed for one step, such as `combine/total`.

    The stock's name is left out, so a variant meets the same random numbers as its base run.
    """
    digest = hashlib.sha256(f"{seed}:{step}".encode()).digest()
    return int.from_bytes(digest[:8], "big") >> 1
