"""The script and the outputs of each step, from the text of the rules, without Snakemake."""

import re
from dataclasses import dataclass
from functools import cache

from stockwright.locations import SNAKEFILE


@dataclass(frozen=True)
class _Rule:
    folder: str
    """As the rule writes it: `cpue/{name}`."""
    script: str
    outputs: dict[str, str]
    """The file's name of each named output."""


def _rule_of(folder: str) -> _Rule:
    (rule,) = (
        rule for rule in _rules() if re.fullmatch(rule.folder.replace("{name}", "[^/]+"), folder)
    )
    return rule


@cache
def _rules() -> list[_Rule]:
    texts = (file.read_text(encoding="utf-8") for file in SNAKEFILE.parent.glob("rules/*.smk"))
    rules = []
    for block in (block for text in texts for block in re.split(r"(?m)^rule ", text)):
        folder = re.search(r'flow\.settings\("([^"]+)"\)', block)
        script = re.search(r'scripts/(\w+)\.py"', block)
        if folder and script:
            output = rf'(\w+)="results/{{stock}}/{re.escape(folder[1])}/([^"/]+)"'
            rules.append(_Rule(folder[1], script[1], dict(re.findall(output, block))))
    return rules
