"""The authors' own Markdown. It is only ever read, and nothing in it is run."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from stockwright.documents.quotes import Quotes
from stockwright.errors import InputError, suggestion
from stockwright.presentation.text.markdown import Markdown, escape
from stockwright.results import slug

FRAME_SLOTS = (
    *("abstract", "introduction", "methods", "results", "discussion", "acknowledgements"),
    *("appendix", "advice-basis", "advice-quality", "advice-issues"),
    *("annex-general", "annex-medium-term", "annex-long-term"),
)
VERBATIM = (
    r"(?s:<!--.*?-->)|(?ms:^ {0,3}(?P<fence>`{3,}|~{3,}).*?^ {0,3}(?P=fence))"
    r"|(?P<ticks>`+)[^`\n]+(?P=ticks)|\\."
)
"""Comments, code and escaped characters, in which nothing has a meaning."""
MATHS = r"(?s:\$\$.+?\$\$)|\$(?!\s)[^$\n]*[^$\s\\]\$(?!\d)"

_TOKENS = re.compile(
    rf"{VERBATIM}|(?P<maths>{MATHS})|\{{\{{(?P<quote>[^{{}}]*)\}}\}}|(?P<open>\{{\{{)"
)
_QUOTE_IN_MATHS = re.compile(r"\{\{(\s*[a-z_]{3,}\d?\.[^{}]*)\}\}")
_IMAGE = re.compile(
    rf"{VERBATIM}|(?P<caption>!\[(?:\\.|\[[^\]]*\]|[^\]\[\\])*\])"
    r"\((?P<path><[^>]*>|[^)\s]+)(?P<title>[^)]*)\)"
)


def slots(sections: Collection[str]) -> list[str]:
    """The names that a prose file may have, without `.md`."""
    return [
        *FRAME_SLOTS,
        *(f"{name}{end}" for name in sections for end in ("", "-data", "-methods")),
    ]


@dataclass
class Prose:
    """The files of one stock's prose folder."""

    folder: Path
    files: Sequence[Path]
    quotes: Quotes
    used: dict[Path, str] = field(default_factory=dict)
    """The files that the document has asked for, and their text."""
    images: dict[str, Path] = field(default_factory=dict)
    """The authors' images, by their path in the document."""

    def check_names(self, sections: Collection[str]) -> None:
        """A misspelt file would otherwise be left out in silence."""
        known = slots(sections)
        for file in self.files:
            is_prose = file.suffix in (".md", ".qmd") and file.parent == self.folder
            if is_prose and file.name not in ("README.md", *(f"{slot}.md" for slot in known)):
                hint = suggestion(file.name, [f"{slot}.md" for slot in known])
                raise InputError(f"{file}: this stock's documents have no such part. {hint}")

    def __call__(self, slot: str) -> Markdown:
        """The file of this name with its quotes filled in, or nothing."""
        file = self.folder / f"{slot}.md"
        if file not in self.files:
            return Markdown()
        text = self.used[file] = read_text(file)
        problems = list(self._problems(file, text))
        if problems:
            raise InputError("\n".join(problems))
        filled = _TOKENS.sub(self._filled, _IMAGE.sub(self._image, text)).strip()
        return Markdown(f"\n\n{filled}\n\n" if filled else "")

    @property
    def bibliographies(self) -> list[Path]:
        return [file for file in self.files if file.suffix == ".bib"]

    def _problems(self, file: Path, text: str) -> Iterator[str]:
        if re.match(r"\s*---\n[\w-]+:", text):
            yield f"{file}, line 1: remove the YAML header. Front matter is in the stock file."
        for pattern, fill in ((_TOKENS, self._filled), (_IMAGE, self._image)):
            for match in pattern.finditer(text):
                try:
                    fill(match)
                except InputError as error:
                    yield f"{file}, line {line_of(text, match.start())}: {error}"

    def _filled(self, match: re.Match[str]) -> str:
        if match["maths"]:
            return _QUOTE_IN_MATHS.sub(lambda quote: self._in_maths(quote[1]), match[0])
        if match["open"]:
            raise InputError("'{{' begins a quoted result, and needs its '}}'.")
        if match["quote"] is None:
            if re.match(r" *(`{3,}) *\{[a-z]", match[0]):
                raise InputError("documents run no code. Remove the braces of this code cell.")
            return match[0]
        if match["quote"].startswith("<"):
            raise InputError("Quarto's shortcodes cannot be used, since Pandoc also renders this.")
        return escape(self.quotes.text(match["quote"]))

    def _in_maths(self, quote: str) -> str:
        text = self.quotes.text(quote)
        if not re.fullmatch(r"[\d,.+−–%<> ]+", text):
            raise InputError(f"'{text}' is not a number, so it cannot stand in an equation.")
        return r"\text{" + text.replace("%", r"\%") + "}"

    def _image(self, match: re.Match[str]) -> str:
        if match["path"] is None:
            return match[0]
        written = unquote(match["path"].strip("<>"))
        source = self.folder / written
        if source not in self.files or source.suffix.lower() not in (".png", ".jpg", ".jpeg"):
            raise InputError(f"the image '{written}' must be a PNG or JPEG file in {self.folder}.")
        path = f"figures/prose/{slug(written)}{source.suffix.lower()}"
        self.images[path] = source
        return f"{match['caption']}({path}{match['title']})"


def read_text(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        line = file.read_bytes().count(b"\n", 0, error.start) + 1
        raise InputError(f"{file}, line {line}: the file is not UTF-8. Save it as that.") from None


def line_of(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
