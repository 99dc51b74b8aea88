"""Keeping text as text. Whatever is not marked as Markdown is escaped on its way into a page."""

import re

_CONTROL = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ufffe\uffff]+")
_NO_BREAK = "\u00a0\u202f"
_SPECIAL = re.compile(
    r"""[\\`*_{}\[\]<>#|$@~^&"'!]"""
    r"|(?<=-)-|(?<=\.)\.|(?<=:):"  # dashes, ellipses and fences
    r"|^[-+:=(]|^%(?= )"  # what would begin a block, or a link after a bracket
)
_ESCAPE_OR_MATHS = re.compile(r"\\([{}])|\\.|\$[^$]+\$")
_LIST_MARKER = re.compile(r"^(\d+|[A-Za-z]|[ivxlcdmIVXLCDM]+)([.)])(?= |$)")


class Markdown(str):
    """Text that is already Markdown. Never wrap anything from a user's file in it."""

    __slots__ = ()


def one_line(value: object) -> str:
    """The text without line breaks and control characters."""
    return _CONTROL.sub(lambda run: run[0] if run[0] in _NO_BREAK else " ", str(value))


def escape(value: object) -> Markdown:
    """Markdown that reads as exactly this text, on one line."""
    if isinstance(value, Markdown):
        return value
    text = one_line(value)
    body = text.lstrip(" ")
    escaped = _LIST_MARKER.sub(r"\1\\\2", _SPECIAL.sub(r"\\\g<0>", body))
    return Markdown(text[: len(text) - len(body)] + escaped)


def markdown(pattern: str, *values: object) -> Markdown:
    """Markdown with text put in at each `{}`: `markdown("F~MSY~ for {}", name)`."""
    if not values:
        return Markdown(pattern)
    return Markdown(pattern.format(*map(escape, values)))


def sheltered(text: str) -> str:
    """Markdown with each escaped brace in a span of its own.

    Quarto reads front matter and table captions a second time, once their escapes are gone.
    """
    return _ESCAPE_OR_MATHS.sub(lambda m: f"[{m[0]}]{{.brace}}" if m[1] else m[0], text)


def attribute(value: object) -> str:
    """Text for a quoted attribute, such as a figure's alternative text."""
    # Quarto looks for shortcodes in attributes after it has resolved their entities.
    text = one_line(value).replace("{{", "{ {")
    return re.sub(r"""[\\"'&<>{}`$|@]""", lambda match: f"&#{ord(match[0])};", text)
