"""What a reader sees for the names of a stock file: the authors' labels, where there are any."""

import re

from stockwright.results import Results


def given_label(results: Results, name: str, section: str = "") -> str | None:
    """That of this section's entry, or else of anything else with this name."""
    return results.labels.get(f"{section}/{name}") or results.labels.get(name)


def label(results: Results, name: str, section: str = "", quoted: bool = True) -> str:
    """For the middle of a sentence. A name without a label is set in quotation marks."""
    if given := given_label(results, name, section):
        return given
    if name == "total":
        return "the whole stock"
    entry, _, part = name.partition(".")
    if part and (given := given_label(results, entry, section)):
        return f"{given} ({results.labels.get(part, part)})"
    words = name.replace("_", " ").strip() or name
    if part and re.fullmatch(r"[\w-]+", entry) and not part[0].isspace():
        words = f"{entry.replace('_', ' ')} ({part})"
    return f"“{words}”" if quoted else words


def title(results: Results, name: str, section: str = "") -> str:
    """For a heading, a legend or a table's cell."""
    words = label(results, name, section, quoted=False).removeprefix("the ")
    return words[0].upper() + words[1:] if words.split(" ")[0].islower() else words


def of_label(results: Results, name: str, section: str, alone: bool, word: str = "of") -> str:
    """` of the beam trawlers`, or nothing where there is no label and no other to tell it from."""
    if alone and not given_label(results, name, section):
        return ""
    return f" {word} {label(results, name, section)}"
