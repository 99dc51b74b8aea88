"""Codes in place of the names of vessels."""

import hashlib
import hmac
from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockwright.inputs.screening.duplicates import row_digests

KEY_COLUMNS = ["column", "name", "code"]


def replace_names(hauls: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Replace the labels of these columns by codes (V01, V02, ...), and return the key.

    Names are numbered in the order of their HMAC-SHA-256. The secret is a digest of all catches
    and efforts, which only someone who holds the logbook can compute, so a public list of
    vessels does not reveal the order. The digest is a sum, and so ignores the order of rows.
    """
    digests = row_digests(hauls, ["catch", "effort"])
    sums = digests.sum(), digests.view(np.uint32).sum(dtype=np.uint64)
    secret = hashlib.sha256(f"{sums[0]} {sums[1]}".encode()).digest()
    key = []
    for column in columns:
        labels = hauls[column].astype("category").cat
        names = [str(name) for name in labels.categories]
        scrambled = [hmac.digest(secret, f"{column}/{name}".encode(), "sha256") for name in names]
        order = sorted(range(len(names)), key=scrambled.__getitem__)
        width = max(2, len(str(len(names))))
        codes = [f"{column[0].upper()}{number + 1:0{width}d}" for number in range(len(names))]
        # A missing label has the code -1, and so takes the last entry.
        rank = np.append(np.argsort(order), -1).astype(labels.codes.dtype)
        hauls[column] = pd.Categorical.from_codes(rank[labels.codes], codes, validate=False)
        key += [(column, names[at], code) for at, code in zip(order, codes, strict=True)]
    return pd.DataFrame(key, columns=KEY_COLUMNS)


def names_vessels(hauls: pd.DataFrame, column: str) -> bool:
    """Whether a factor is the vessel under another name: most of its levels are one vessel's."""
    labels = hauls[column]
    if not isinstance(labels.dtype, pd.CategoricalDtype):
        return False
    if len(labels.cat.categories) < max(3, len(hauls["vessel"].cat.categories) / 2):
        return False
    vessels = hauls.groupby(column, observed=True)["vessel"].nunique()
    return bool((vessels == 1).mean() > 0.75)
