"""How the stock file names files: a path, a glob, an address with its checksum, or a list."""

import glob
import os
import re
from pathlib import Path, PurePosixPath
from typing import Annotated, Literal
from urllib.parse import unquote, urlsplit

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator

from stockwright.config.base import Section, as_list
from stockwright.errors import InputError, suggestion

DOWNLOADS = Path("downloads")
INPUT_ROOT = "STOCKWRIGHT_INPUT_ROOT"
"""The environment variable through which `stockwright verify` confines inputs to one folder."""
Access = Literal["public", "restricted"]


class Download(Section):
    """A public file, fetched once and checked."""

    url: str
    """An http or https address."""
    sha256: str
    """The file's SHA-256 checksum."""

    @field_validator("url")
    @classmethod
    def _is_web_address(cls, url: str) -> str:
        if urlsplit(url).scheme not in ("http", "https"):
            raise ValueError("must begin with http:// or https://; give a local file as a path")
        return url

    @field_validator("sha256")
    @classmethod
    def _is_checksum(cls, sha256: str) -> str:
        if not re.fullmatch(r"[0-9a-fA-F]{64}", sha256):
            raise ValueError("must be 64 hexadecimal digits, as `sha256sum FILE` prints them")
        return sha256.lower()

    @property
    def path(self) -> Path:
        """Where the checked copy is kept."""
        name = PurePosixPath(unquote(urlsplit(self.url).path)).name
        return DOWNLOADS / self.sha256 / (re.sub(r"[^\w.-]", "_", name).strip(".") or "file")


File = Annotated[
    Annotated[str, Tag("path")] | Annotated[Download, Tag("download")],
    Discriminator(lambda value: "download" if isinstance(value, dict | Download) else "path"),
]


class FileSpec(Section):
    """One or more input files."""

    files: Annotated[
        list[File],
        Field(min_length=1),
        BeforeValidator(as_list, json_schema_input_type=File | list[File]),
    ]
    """A path, a glob, `{url, sha256}`, or a list of them."""
    access: Access | None = None
    """Whether the files may leave in an archive. Logbooks are restricted unless marked public."""

    def paths(self) -> list[Path]:
        """The files in the order given, each glob sorted. A download need not be there yet."""
        paths: list[Path] = []
        for entry in self.files:
            paths += [entry.path] if isinstance(entry, Download) else _matches(entry)
        return paths


def locate(text: str | Path) -> Path:
    """The path that a stock file means by this text."""
    root = os.environ.get(INPUT_ROOT)
    return confine(Path(text), Path(root)) if root else Path(text).expanduser()


def confine(path: Path, root: Path) -> Path:
    """The place of any path under `root`, which neither `..` nor an absolute path can leave."""
    if path.is_relative_to(root):
        path = path.relative_to(root)
    renamed = {"..": "_up", "~": "_home", path.anchor: "_root"}
    return root.joinpath(*(renamed.get(part, part) for part in path.parts))


def _matches(pattern: str) -> list[Path]:
    path = locate(pattern)
    if any(len(os.fsencode(part)) > 255 for part in path.parts) or len(str(path)) > 4000:
        raise InputError(f"'{pattern[:60]}...' is too long to be a file's name.")
    if path.is_file():
        return [path]
    if path.is_dir():
        raise InputError(f"'{pattern}' is a folder. Name its files, as in {path / '*.csv'}.")
    # Path.glob takes no absolute pattern. Excel keeps a lock file ~$name beside an open workbook.
    found = sorted(Path(match) for match in glob.glob(str(path), recursive=True))  # noqa: PTH207
    files = [match for match in found if match.is_file() and not match.name.startswith("~$")]
    if not files:
        beside = sorted(each.name for each in path.parent.iterdir()) if path.parent.is_dir() else []
        hint = f" {suggestion(path.name, beside)}" if beside else ""
        raise InputError(f"no file matches '{pattern}' (paths start at {Path.cwd()}).{hint}")
    return files
