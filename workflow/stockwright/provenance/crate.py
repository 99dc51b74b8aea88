"""The archive as a file: a zipped RO-Crate 1.1 (https://w3id.org/ro/crate/1.1)."""

import hashlib
import json
import re
import shutil
import stat
import time
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath

from pydantic import ValidationError

from stockwright.config.documents import Author
from stockwright.errors import InputError
from stockwright.provenance.crate_metadata import CRATE_METADATA, _crate_metadata
from stockwright.provenance.manifest import ARCHIVE_FORMAT, MANIFEST, Manifest
from stockwright.results.storage import checksum, replacing

_UNIX = 3
MAX_MEMBERS = 500_000
MAX_MANIFEST_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 100_000_000_000


def write_crate(
    path: Path,
    manifest: Manifest,
    members: Mapping[str, Path | bytes],
    authors: Sequence[Author] = (),
) -> None:
    """Write the members, then the manifest with the checksums of the bytes that went in."""
    sums, sizes = {}, {}
    _remove_abandoned(path)
    with replacing(path) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            digest = hashlib.sha256()
            with archive.open(_entry(name), "w", force_zip64=True) as member:
                if isinstance(content, bytes):
                    digest.update(content)
                    member.write(content)
                else:
                    with content.open("rb") as file:
                        while block := file.read(1 << 20):
                            digest.update(block)
                            member.write(block)
            sums[name], sizes[name] = digest.hexdigest(), archive.getinfo(name).file_size
        text = manifest.model_copy(update={"files": sums}).model_dump_json(indent=1).encode()
        archive.writestr(_entry(MANIFEST), text)
        sums[MANIFEST], sizes[MANIFEST] = hashlib.sha256(text).hexdigest(), len(text)
        metadata = _crate_metadata(manifest, sums, sizes, authors)
        archive.writestr(_entry(CRATE_METADATA), json.dumps(metadata, indent=1, ensure_ascii=False))


def _entry(name: str) -> zipfile.ZipInfo:
    """Left to itself, zipfile dates a member 1980, and lets only its owner read it."""
    entry = zipfile.ZipInfo(name, time.localtime()[:6])
    entry.compress_type, entry.create_system = zipfile.ZIP_DEFLATED, _UNIX
    entry.external_attr = (stat.S_IFREG | 0o644) << 16
    return entry


def _remove_abandoned(path: Path) -> None:
    """What a killed command had written of this archive."""
    for partial in path.parent.glob(".partial-*"):
        if re.fullmatch(rf"\.partial-\d+-{re.escape(path.name)}", partial.name):
            partial.unlink(missing_ok=True)


def unpack_crate(path: Path, folder: Path) -> Manifest:
    """Unpack into an empty folder. A damaged or altered archive, or one whose paths lead
    outside, is an InputError."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    try:
        with zipfile.ZipFile(path) as archive:
            _refuse_unsafe(archive, path, folder)
            manifest = _read_manifest(archive, path)
            _refuse_other_members(archive, manifest, path)
            archive.extractall(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise InputError(f"{path} is damaged, or cannot be unpacked: {error}") from None
    stated = {**manifest.files, MANIFEST: _manifest_checksum(folder / CRATE_METADATA)}
    altered = [name for name, sha256 in stated.items() if checksum(folder / name) != sha256]
    if altered:
        raise InputError(f"{path} is damaged: the checksum is wrong for {', '.join(altered[:10])}.")
    return manifest


def _leads_outside(name: str) -> bool:
    parts = name.removesuffix("/").replace("\\", "/").split("/")
    return bool(PureWindowsPath(name).drive) or any(part in ("", ".", "..") for part in parts)


def _refuse_unsafe(archive: zipfile.ZipFile, path: Path, folder: Path) -> None:
    members = archive.infolist()
    for member in members:
        if _leads_outside(member.filename) or stat.S_ISLNK(member.external_attr >> 16):
            raise InputError(f"{path} is refused: {member.filename!r} leads outside the archive.")
    if len({member.filename for member in members}) < len(members):
        raise InputError(f"{path} is refused: it holds two files of one name.")
    size = sum(member.file_size for member in members)
    if len(members) > MAX_MEMBERS or size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} is refused: it unpacks to {len(members):,} files and {size / 1e9:,.0f} GB. "
            f"The limits are {MAX_MEMBERS:,} files and {MAX_UNPACKED_BYTES / 1e9:.0f} GB."
        )
    if size > shutil.disk_usage(folder).free:
        raise InputError(
            f"{path} unpacks to {size / 1e9:,.1f} GB, more than is free in {folder}. "
            "Set TMPDIR to a larger disk."
        )


def _read_manifest(archive: zipfile.ZipFile, path: Path) -> Manifest:
    for name in (MANIFEST, CRATE_METADATA):
        if name not in archive.namelist() or archive.getinfo(name).file_size > MAX_MANIFEST_BYTES:
            raise InputError(f"{path} is not a Stockwright archive: it has no usable {name}.")
    content = json.loads(archive.read(MANIFEST))
    version = content.get("format") if isinstance(content, dict) else None
    if isinstance(version, int) and version > ARCHIVE_FORMAT:
        raise InputError(
            f"{path} has archive format {version}, and this Stockwright reads up to "
            f"{ARCHIVE_FORMAT}. Install a later release."
        )
    try:
        return Manifest.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"]))
        raise InputError(f"{path} is damaged: {MANIFEST}, {key}: {first['msg']}.") from None


def _refuse_other_members(archive: zipfile.ZipFile, manifest: Manifest, path: Path) -> None:
    present = {member.filename for member in archive.infolist() if not member.is_dir()}
    named = {each.member for each in (manifest.stock_file, *manifest.inputs) if each.member}
    named |= {f"results/{manifest.stock}/{step}/step.json" for step in manifest.steps}
    if missing := sorted((named - set(manifest.files)) | (set(manifest.files) - present)):
        raise InputError(f"{path} is damaged: it lacks {', '.join(missing[:10])}.")
    if extra := sorted(present - {*manifest.files, MANIFEST, CRATE_METADATA}):
        raise InputError(f"{path} is refused: its manifest does not list {', '.join(extra[:10])}.")


def _manifest_checksum(metadata: Path) -> str | None:
    try:
        graph = json.loads(metadata.read_bytes())["@graph"]
        return str(next(entity["sha256"] for entity in graph if entity["@id"] == MANIFEST))
    except (ValueError, LookupError, TypeError, StopIteration):
        return None
