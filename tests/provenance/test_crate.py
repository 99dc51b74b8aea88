import json
import stat
import zipfile

import pytest

from stockwright.config.documents import Author
from stockwright.errors import InputError
from stockwright.provenance.crate import unpack_crate, write_crate
from stockwright.provenance.manifest import ArchivedInput, Manifest

STOCK_FILE = "config/stocks/s.yaml"
AUTHORS = [Author(name="First Author"), Author(name="Second Author", affiliation="An institute")]


@pytest.fixture
def archive(tmp_path):
    manifest = Manifest(
        stock="s",
        title="Sei å Ø",
        created="2026-01-01T00:00:00+00:00",
        seed=1,
        python="3.11.0",
        platform="Linux",
        versions={"stockwright": "0.1.0"},
        used_versions={},
        stock_file=ArchivedInput(path=STOCK_FILE, sha256="0" * 64, member=STOCK_FILE),
        inputs=[ArchivedInput(path="log.csv", sha256="1" * 64, member=None)],
        steps=[],
        withheld={},
    )
    members = {STOCK_FILE: b"title: x\n", "results/s/a b#.csv": b"x\n1\n" * 500}
    write_crate(tmp_path / "s.zip", manifest, members, AUTHORS)
    (tmp_path / "out").mkdir()
    return tmp_path / "s.zip"


def rewritten(archive, changes):
    with zipfile.ZipFile(archive) as old:
        members = {name: old.read(name) for name in old.namelist()} | changes
    with zipfile.ZipFile(archive, "w") as new:
        for name, content in members.items():
            if content is not None:
                new.writestr(name, content)
    return archive


def unpack(archive):
    return unpack_crate(archive, archive.parent / "out")


def member(archive, name):
    with zipfile.ZipFile(archive) as opened:
        return json.loads(opened.read(name))


def test_an_archive_unpacks_to_what_went_in(archive):
    assert unpack(archive).title == "Sei å Ø"
    assert (archive.parent / "out/results/s/a b#.csv").read_bytes() == b"x\n1\n" * 500


def test_the_metadata_has_what_ro_crate_requires(archive):
    graph = {each["@id"]: each for each in member(archive, "ro-crate-metadata.json")["@graph"]}
    descriptor, root = graph["ro-crate-metadata.json"], graph["./"]
    assert descriptor["about"] == {"@id": "./"}
    assert descriptor["conformsTo"] == {"@id": "https://w3id.org/ro/crate/1.1"}
    assert root["@type"] == "Dataset"
    assert {"name", "description", "datePublished", "license"} <= set(root)
    parts = {part["@id"] for part in root["hasPart"]}
    assert parts == {STOCK_FILE, "results/s/a%20b%23.csv", "manifest.json"}
    assert all(graph[part]["@type"] == "File" for part in parts)
    assert all(used["@id"] in graph for used in graph["#run"]["object"])
    assert [graph[each["@id"]]["name"] for each in root["author"]] == [a.name for a in AUTHORS]
    assert graph[root["publisher"]["@id"]]["name"] == "An institute"
    assert "MIT" in graph[root["license"]["@id"]]["description"]
    assert graph["results/s/a%20b%23.csv"]["encodingFormat"] == "text/csv"


def test_members_have_their_date_and_can_be_read_by_all(archive):
    with zipfile.ZipFile(archive) as opened:
        for entry in opened.infolist():
            assert entry.date_time[0] > 2020
            assert (entry.external_attr >> 16) & 0o777 == 0o644


@pytest.mark.parametrize(
    "name", ["../escaped", "a/../../escaped", "..\\escaped", "C:/escaped", "{tmp}/escaped"]
)
def test_a_path_that_leads_outside_is_refused_before_anything_is_unpacked(archive, name):
    with pytest.raises(InputError, match="leads outside"):
        unpack(rewritten(archive, {name.format(tmp=archive.parent): b"x"}))
    assert sorted(path.name for path in archive.parent.rglob("*")) == ["out", "s.zip"]


def test_a_link_is_refused(archive):
    link = zipfile.ZipInfo("inputs/link")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    with pytest.raises(InputError, match="leads outside"):
        unpack(rewritten(archive, {link: b"../.."}))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({STOCK_FILE: b"title: y\n"}, "checksum is wrong for config/stocks/s.yaml"),
        ({STOCK_FILE: None}, "lacks config/stocks/s.yaml"),
        ({"Snakefile": b""}, "does not list Snakefile"),
        ({"manifest.json": None}, "not a Stockwright archive"),
        ({"manifest.json": b"{"}, "damaged"),
        ({"manifest.json": b"[]"}, "damaged"),
        ({"manifest.json": b'{"format": 99}'}, "format 99.*later release"),
        ({"ro-crate-metadata.json": b"{}"}, "checksum is wrong for manifest.json"),
    ],
)
def test_an_altered_archive_is_refused(archive, changes, message):
    with pytest.raises(InputError, match=message):
        unpack(rewritten(archive, changes))


@pytest.mark.parametrize(
    ("change", "message"), [({"seed": 2}, "checksum is wrong"), ({"stock": "../x"}, "stock: ")]
)
def test_an_altered_manifest_is_refused(archive, change, message):
    manifest = json.dumps(member(archive, "manifest.json") | change)
    with pytest.raises(InputError, match=message):
        unpack(rewritten(archive, {"manifest.json": manifest}))


def test_a_cut_archive_is_refused(archive):
    archive.write_bytes(archive.read_bytes()[:-100])
    with pytest.raises(InputError, match="damaged"):
        unpack(archive)
