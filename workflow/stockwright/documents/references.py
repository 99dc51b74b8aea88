"""Citations and cross-references. One that leads nowhere stops the document."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path

from stockwright.documents.prose import MATHS, VERBATIM, line_of, read_text
from stockwright.errors import suggestion

_ENTRY = re.compile(r"^[ \t]*@(\w+)\s*[{(]\s*([^,\s]+)\s*[,=]", re.MULTILINE)
_KEY = r"\w+(?:[-:.+/]\w+)*"
_TOKENS = re.compile(
    rf"{VERBATIM}|{MATHS}|\]\([^)\s]*\)|<https?://[^>]*>"
    rf"|(?<![\w.])@(?P<cited>{_KEY})|\{{#(?P<label>(?:fig|tbl|eq|sec)-{_KEY})"
)


def bibliography(files: Iterable[Path]) -> dict[str, str]:
    """BibTeX entries by key. Of two with one key, the first is kept."""
    entries: dict[str, str] = {}
    for text in map(read_text, files):
        starts = list(_ENTRY.finditer(text))
        ends = [*(entry.start() for entry in starts[1:]), len(text)]
        for entry, end in zip(starts, ends, strict=False):
            key = f"@string {entry[2]}" if entry[1].lower() == "string" else entry[2]
            entries.setdefault(key, text[entry.start() : end].strip())
    return entries


def cited_entries(document: str, entries: Mapping[str, str]) -> list[str]:
    """The entries that the document cites, after the abbreviations that they may use."""
    keys = _cited(document)
    cited = [entry for key, entry in entries.items() if key in keys]
    strings = [entry for key, entry in entries.items() if key.startswith("@string ")]
    return strings + cited if cited else []


def reference_problems(
    document: str, keys: Iterable[str], texts: Mapping[Path, str], former: Collection[str] = ()
) -> list[str]:
    """Each unknown or doubled label in these parts of the document, with its file and line.

    The parts may also cite `former` labels, which the document has replaced.
    """
    labels = _labels(document)
    known = {*labels, *keys}

    def problems(text: str) -> Iterator[tuple[int, str]]:
        for match in _TOKENS.finditer(text):
            cited, label, at = match["cited"], match["label"], match.start()
            if cited and cited not in known and cited not in former:
                hint = suggestion(cited, sorted(known))
                yield at, f"this document has no figure, table or reference @{cited}. {hint}"
            if label and labels[label] > 1:
                yield at, f"the label #{label} is used twice."

    return [
        f"{file}, line {line_of(text, position)}: {cause}"
        for file, text in texts.items()
        for position, cause in problems(text)
    ]


def referred_onwards(excerpt: str) -> str:
    """The advice sheet and the annex hold only some parts of a section. Where such a part points
    to a figure or table of another, it points to the research document instead."""
    labels = _labels(excerpt)

    def onwards(match: re.Match[str]) -> str:
        kind = {"fig-": "figure", "tbl-": "table"}.get((match["cited"] or "")[:4])
        if not kind or match["cited"] in labels:
            return match[0]
        begins_sentence = excerpt[: match.start()].endswith((". ", ".\n", "\n\n"))
        return f"{'A' if begins_sentence else 'a'} {kind} of the research document"

    return _TOKENS.sub(onwards, excerpt)


def _relabelled(document: str, new: Mapping[str, str]) -> str:
    def renamed(match: re.Match[str]) -> str:
        label = match["cited"] or match["label"]
        return match[0].replace(label, new[label]) if label in new else match[0]

    return _TOKENS.sub(renamed, document)


def _cited(document: str) -> set[str]:
    return {match["cited"] for match in _TOKENS.finditer(document) if match["cited"]}


def _labels(document: str) -> Counter[str]:
    return Counter(match["label"] for match in _TOKENS.finditer(document) if match["label"])
