"""A MEDITS survey whose TA, TB and TC files are listed together, as three ordinary tables."""

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.file_rows import pieces
from stockwright.inputs.formats.medits import file_type
from stockwright.stages.trawl.settings import Trawl

_OF_THE_FORM = {"format", "access", "encoding", "delimiter", "decimal", "header_line"}


def with_medits_tables(settings: Trawl) -> Trawl:
    tows = settings.tows
    if (tows.format or "").casefold() != "medits":
        return settings
    found: dict[str, list[tuple[str, str | None]]] = {}
    for path, sheet in pieces(tows):
        found.setdefault(file_type(path, sheet, tows), []).append((path.as_posix(), sheet))

    def place(kind: str) -> dict[str, list[str]]:
        files, sheets = (list(dict.fromkeys(each)) for each in zip(*found[kind], strict=True))
        return {"files": files, "sheet": list(filter(None, sheets))}

    for kind, table, given in (("TA", "hauls", None), ("TB", "catches", settings.catch)):
        if kind not in found and not given:
            raise InputError(
                f"{tows.file_names()}: there is no {kind} table of {table}. List the TA and TB "
                "files together, and TC for lengths."
            )
    changes: dict[str, object] = {"tows": tows.model_copy(update=place("TA"))}
    for kind, key in (("TB", "catch"), ("TC", "lengths")):
        if kind in found and getattr(settings, key):
            raise InputError(
                f"{found[kind][0][0]}: `{key}` gives a table too. Keep one of the two."
            )
        if kind in found:
            form = tows.model_dump(include=_OF_THE_FORM, exclude_defaults=True)
            changes[key] = TableSpec.model_validate(form | place(kind))
    if settings.species:
        changes["species"] = [code.replace(" ", "") for code in settings.species]
    return settings.model_copy(update=changes)
