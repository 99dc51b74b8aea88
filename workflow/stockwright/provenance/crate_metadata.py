"""ro-crate-metadata.json, which describes an archive to other programs."""

from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote

from stockwright.config.documents import Author
from stockwright.provenance.manifest import Manifest

CRATE_METADATA = "ro-crate-metadata.json"
_OFFICE = "application/vnd.openxmlformats-officedocument"
_MEDIA_TYPES = {
    **dict.fromkeys((".smk", ".py"), "text/x-python"),
    **dict.fromkeys((".md", ".qmd"), "text/markdown"),
    **dict.fromkeys((".txt", ".dat", ".bib", ".typ", ".lua", ".toml", ".rst"), "text/plain"),
    **dict.fromkeys((".yaml", ".yml"), "application/yaml"),
    **{f".{name}": f"text/{name}" for name in ("csv", "html", "css")},
    **{f".{name}": f"application/{name}" for name in ("json", "pdf", "xml", "zip")},
    **{".png": "image/png", ".jpg": "image/jpeg", ".tif": "image/tiff", ".gz": "application/gzip"},
    ".geojson": "application/geo+json",
    ".parquet": "application/vnd.apache.parquet",
    ".docx": f"{_OFFICE}.wordprocessingml.document",
    ".xlsx": f"{_OFFICE}.spreadsheetml.sheet",
}
"""Those of `mimetypes` come from the computer, which may take a rule file for a video."""


def _crate_metadata(
    manifest: Manifest, sums: Mapping[str, str], sizes: Mapping[str, int], authors: Sequence[Author]
) -> dict[str, Any]:
    files = [
        {
            "@id": quote(name),
            "@type": "File",
            "name": name.rpartition("/")[2],
            "contentSize": str(sizes[name]),
            "encodingFormat": _MEDIA_TYPES.get(
                PurePosixPath(name).suffix.lower(), "application/octet-stream"
            ),
            "sha256": sha256,
        }
        for name, sha256 in sums.items()
    ]
    inputs = (manifest.stock_file, *manifest.inputs)
    restricted = [
        {
            "@id": f"#restricted-{sha256}",
            "@type": "CreativeWork",
            "name": Path(path).name,
            "conditionsOfAccess": "Restricted. Only its checksum is in this archive.",
            "sha256": sha256,
        }
        for sha256, path in {i.sha256: i.path for i in inputs if i.member is None}.items()
    ]
    used = [quote(each.member) for each in inputs if each.member]
    credited, makers = _credits(authors)
    entities = [
        {
            "@id": CRATE_METADATA,
            "@type": "CreativeWork",
            "conformsTo": {"@id": "https://w3id.org/ro/crate/1.1"},
            "about": {"@id": "./"},
        },
        {
            "@id": "./",
            "@type": "Dataset",
            "name": manifest.title,
            "description": f"Inputs, results and documents of the stock {manifest.stock}.",
            "datePublished": manifest.created,
            "version": f"Stockwright archive format {manifest.format}",
            "license": {"@id": "#terms"},
            **credited,
            "hasPart": [{"@id": file["@id"]} for file in files],
            "mentions": {"@id": "#run"},
        },
        {
            "@id": "#terms",
            "@type": "CreativeWork",
            "name": "The owners' terms",
            "description": "Data and results keep their owners' terms. source/ is MIT-licensed.",
        },
        {
            "@id": "#stockwright",
            "@type": "SoftwareApplication",
            "name": "Stockwright",
            "version": manifest.versions.get("stockwright"),
        },
        {
            "@id": "#run",
            "@type": "CreateAction",
            "name": f"Run of {manifest.stock} with seed {manifest.seed}",
            "instrument": {"@id": "#stockwright"},
            "object": [{"@id": each} for each in (*used, *(r["@id"] for r in restricted))],
            "result": [{"@id": quote(name)} for name in sums if name.startswith("results/")],
        },
    ]
    context = ["https://w3id.org/ro/crate/1.1/context", {"sha256": "http://schema.org/sha256"}]
    return {"@context": context, "@graph": [*entities, *makers, *files, *restricted]}


def _credits(authors: Sequence[Author]) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The crate's author and publisher, and their entities. The first institute publishes."""
    institutes = dict.fromkeys(filter(None, (each.affiliation for each in authors)))
    ids = {name: {"@id": f"#institute-{at}"} for at, name in enumerate(institutes, 1)}
    people = [
        {"@id": f"#author-{at}", "@type": "Person", "name": each.name}
        | ({"affiliation": ids[each.affiliation]} if each.affiliation else {})
        for at, each in enumerate(authors, 1)
    ]
    roles = {
        "author": [{"@id": each["@id"]} for each in people],
        "publisher": next(iter(ids.values()), None),
    }
    named = [{**link, "@type": "Organization", "name": name} for name, link in ids.items()]
    return {role: value for role, value in roles.items() if value}, [*people, *named]
