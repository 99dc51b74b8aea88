"""`stockwright verify ARCHIVE`."""

import argparse
import math
import os
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

from stockwright.errors import InputError
from stockwright.provenance.verification import DEFAULT_TOLERANCE, Verification, verify_archive

MISMATCH, INCOMPLETE = 1, 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", type=Path, metavar="ARCHIVE")
    parser.add_argument(
        "--inputs",
        type=Path,
        action="append",
        default=[],
        metavar="PATH",
        help="a file or folder in which to seek restricted inputs, by checksum",
    )
    parser.add_argument(
        "--tolerance", type=float, default=DEFAULT_TOLERANCE, help="relative; default: %(default)g"
    )
    parser.add_argument("--cores", type=int, default=min(4, os.cpu_count() or 1))
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="rerun in this new folder, and keep it"
    )
    parser.add_argument("--strict", action="store_true", help="fail unless every step can be rerun")


def run(arguments: argparse.Namespace) -> int:
    if not (math.isfinite(arguments.tolerance) and arguments.tolerance >= 0) or arguments.cores < 1:
        raise InputError("--tolerance must be zero or more, and --cores one or more.")
    if arguments.keep and arguments.keep.exists() and any(arguments.keep.iterdir()):
        raise InputError(f"{arguments.keep} is not empty. The rerun needs a fresh folder.")
    for place in arguments.inputs:
        if not place.exists():
            raise InputError(f"--inputs {place}: there is no such file or folder.")
    mirror = [Path(folder) for folder in [os.environ.get("STOCKWRIGHT_MIRROR")] if folder]
    print(f"Checking and rerunning {arguments.archive}", flush=True)
    scratch = nullcontext(arguments.keep) if arguments.keep else TemporaryDirectory()
    with scratch as folder:
        result = verify_archive(
            arguments.archive,
            Path(folder).resolve(),
            [*arguments.inputs, *mirror],
            arguments.tolerance,
            arguments.cores,
        )
    _describe(result, arguments.tolerance)
    return _verdict(result, arguments.strict)


def _describe(result: Verification, tolerance: float) -> None:
    manifest, agreement = result.manifest, result.agreement
    print(f"{manifest.stock}, archived {manifest.created} with seed {manifest.seed}")
    print(f"Checksums: all {len(manifest.files):,} files are intact.")
    versions = [f"{name}: {then} then, {now} now" for name, (then, now) in result.versions.items()]
    _listing("Versions that differ", versions)
    _listing("Steps whose code differs", result.code_changed)
    _listing("Inputs lacking", [f"{i.path} (sha256 {i.sha256})" for i in result.rerun.lacking])
    if result.rerun.lacking:
        _listing("Steps not rerun for lack of them (see --inputs)", result.rerun.not_rerun)
    if result.rerun.failure:
        print(f"The rerun failed:\n{result.rerun.failure}")
    print(
        f"Compared {agreement.numbers:,} numbers in {len(result.compared)} steps at a relative "
        f"tolerance of {tolerance:g}. The largest difference is {agreement.largest:.3g}."
    )
    for each in result.corrected:
        print(f"Correction {each.name}, made after release {each.after}: {each.says}")
        _listing("Differences that come from it", each.differences, most=10)
    _listing("Mismatches", agreement.mismatches)


def _verdict(result: Verification, strict: bool) -> int:
    rerun, steps = len(result.compared), len(result.manifest.steps)
    if result.agreement.mismatches or result.rerun.failure:
        print("MISMATCH: the rerun does not give the archived numbers.")
        return MISMATCH
    if not rerun:
        print("NOT VERIFIED: no step could be rerun.")
        return INCOMPLETE
    names = ", ".join(each.name for each in result.corrected)
    but = f", but for what has since been corrected ({names})" if names else ""
    if rerun < steps:
        print(f"PARTLY VERIFIED: {rerun} of {steps} steps were rerun, and agree{but}.")
        return INCOMPLETE if strict else 0
    print(f"VERIFIED: every step was rerun, and agrees{but}.")
    return 0


def _listing(title: str, lines: list[str], most: int = 40) -> None:
    more = [f"and {len(lines) - most:,} more"] if len(lines) > most else []
    print("\n  ".join([f"{title}:", *lines[:most], *more]) if lines else f"{title}: none.")
