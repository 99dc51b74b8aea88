"""The two promises, against every release: its names still work, and its archives still verify."""

import json
import re
import subprocess
import sys

import pytest

RELEASES = ["64dcab1"]
DEMOS = ["demo-shrimp", "demo-halibut", "demo-cod-shrimp", "demo-saithe"]
CORRECTIONS_MET = {
    ("64dcab1", "demo-shrimp"): {"errors-about-the-mean"},
    ("64dcab1", "demo-halibut"): set(),
    ("64dcab1", "demo-cod-shrimp"): {"restricted-surfaces"},
    ("64dcab1", "demo-saithe"): {"status-at-a-limit"},
}
"""The corrections that change each archive's numbers. Any other difference fails."""


def check_interface(releases, file):
    command = [sys.executable, releases / "interface", "check", file]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_no_release_or_archive_is_passed_over(releases):
    archives = {(path.parent.name, path.stem) for path in releases.glob("*/*.zip")}
    assert archives == {(release, demo) for release in RELEASES for demo in DEMOS}


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_argument_flag_and_key_still_exists(releases, release):
    done = check_interface(releases, releases / release / "interface.json")
    assert (done.returncode, done.stdout.strip()) == (0, "0 breaks"), done.stdout + done.stderr


def test_the_check_sees_what_is_gone(releases, tmp_path):
    file = tmp_path / "interface.json"
    modules = {"stockwright.errors": {"absent": []}, "stockwright.cpue.absent": {"fit": []}}
    file.write_text(json.dumps({"modules": modules, "flags": {"check": ["-z"]}, "keys": ["a.b"]}))
    assert check_interface(releases, file).stdout.endswith("4 breaks\n")


@pytest.mark.workflow
@pytest.mark.parametrize("demo", DEMOS)
@pytest.mark.parametrize("release", RELEASES)
def test_the_archive_verifies_strictly(releases, repository, project, release, demo):
    archive = releases / release / f"{demo}.zip"
    done = project.stockwright("verify", archive, "--strict", "--inputs", repository / "resources")
    assert "VERIFIED: every step" in done.stdout
    met = re.findall(r"(?m)^Correction ([\w-]+), made after", done.stdout)
    assert set(met) == CORRECTIONS_MET[release, demo]
