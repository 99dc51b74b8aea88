"""Comparing a demo with its restatement. `both` holds the Results of the two, in that order."""

import json
import re
from importlib import import_module
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from matplotlib.collections import Collection, PathCollection
from numpy.testing import assert_allclose
from tests.workflow.restated_demos import RESTATEMENTS

from stockwright.documents import advice_sheet
from stockwright.documents.standard_graphs import standard_graphs_xml
from stockwright.documents.templates import fill_blocks, write_section

TOLERANCE = 1e-4
"""EqSim and the survey's resamples are in single precision."""
NUMBER = re.compile(r"(?<![\w.])(\d[\d,]*(?:\.\d+)?)")


def in_old_units(text, demo):
    units = RESTATEMENTS[demo].units
    return re.sub(r"\w+", lambda word: units.get(word[0], word[0]), text).replace("tonnes", "t")


def table_of(results, file):
    """JSON becomes one row, with a column for each value."""
    if not file.endswith("json"):
        return results.table(file)

    def leaves(value, key):
        if not isinstance(value, dict | list):
            return {key: value}
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for name, item in items for k, v in leaves(item, f"{key}.{name}").items()}

    values = leaves(json.loads(results.path(file).read_text("utf-8")), "")
    # A logbook's summary records the units of its files, which are what is restated.
    return pd.DataFrame([{k: v for k, v in values.items() if not k.startswith(".file_units.")}])


def factors(demo, file, table, column):
    """For each row, what the restating multiplies this column by. Rates and indices stay."""
    restatement, name = RESTATEMENTS[demo], column.rpartition(".")[2]
    patterns = restatement.converted.items()
    if not any(re.fullmatch(f, file) and re.fullmatch(c, name) for f, c in patterns):
        return 1
    labels = table.reindex(columns=["quantity", "unit", "fleet"])
    stays = (labels["quantity"] == "fbar") | (labels["unit"] == "per year")
    stays &= not name.startswith("median_")
    stays |= file.endswith("observations.csv") & (labels["fleet"] != "catch")
    return np.where(stays, 1, restatement.factor)


def assert_results_agree(both, demo):
    old, new = both
    files = {file for file in old.publishable() if not file.endswith(".nc")}
    assert files == {file for file in new.publishable() if not file.endswith(".nc")}
    compared = 0
    for file in sorted(files - set(RESTATEMENTS[demo].shifted)):
        before, after = table_of(old, file), table_of(new, file)
        # A restricted vessel's code is drawn from the bytes of its logbook.
        words = before.select_dtypes(exclude="number").to_numpy().ravel()
        if any(re.fullmatch(r"V\d+", str(word)) for word in words):
            continue
        assert list(before.columns) == list(after.columns), file
        for column, values in before.items():
            where = f"{file}, {column}"
            if values.dtype.kind in "iuf":
                restored = after[column] / factors(demo, file, before, column)
                floor = 1e-6 * max(1, np.nan_to_num(values.abs().max()))
                assert_allclose(restored, values, TOLERANCE, floor, err_msg=where)
                compared += len(values)
            else:
                labels = [in_old_units(str(label), demo) for label in after[column].unique()]
                assert_same_text(" ".join(map(str, values.unique())), " ".join(labels), demo)
    assert compared > 1000


def drawn(axes):
    """The values along x and y, without positions that are fractions of the panel, and colours."""
    values = [[], [], []]
    for artist in (*axes.lines, *axes.collections, *axes.patches, *axes.images):
        transform = artist.get_transform()
        if isinstance(artist, PathCollection) and len(artist.get_offsets()) > 1:
            points, transform = artist.get_offsets(), artist.get_offset_transform()
        elif isinstance(artist, Collection):
            points = np.vstack([np.empty((0, 2)), *(path.vertices for path in artist.get_paths())])
        elif artist in axes.patches:
            points = artist.get_patch_transform().transform(artist.get_path().vertices)
        else:
            points = artist.get_xydata() if artist in axes.lines else np.empty((0, 2))
        for along, is_data in enumerate(transform.contains_branch_separately(axes.transData)):
            values[along] += list(np.ma.filled(points[:, along], np.nan)) if is_data else []
        if (colours := getattr(artist, "get_array", lambda: None)()) is not None:
            values[2] += list(np.ma.filled(colours.astype(float), np.nan).ravel())
    # Points come in the order of the vessels' codes.
    return [np.sort(np.array(each, dtype=float)) for each in values]


def assert_figures_agree(both, demo):
    factor, compared = RESTATEMENTS[demo].factor, 0
    for section in both[0].sections:
        draw = import_module(f"stockwright.stages.{section}.figures").draw
        for (name, old), (_, new) in zip(*map(draw, both), strict=True):
            for before, after in zip(old.axes, new.axes, strict=True):
                labels = [
                    (
                        axes.get_xlabel() or axes.figure.get_supxlabel(),
                        axes.get_ylabel() or axes.figure.get_supylabel(),
                        # A colour bar's colours are the values along it.
                        axes.get_xlabel() if axes.get_label() == "<colorbar>" else "",
                    )
                    for axes in (before, after)
                ]
                for label, relabelled, was, now in zip(
                    *labels, drawn(before), drawn(after), strict=True
                ):
                    assert in_old_units(relabelled, demo) == in_old_units(label, demo), label
                    restored = now if label == relabelled else now / factor
                    floor = 1e-6 * np.nan_to_num(np.abs(was)).max(initial=1)
                    assert_allclose(restored, was, TOLERANCE, floor, err_msg=f"{section} {name}")
                    compared += len(was)
    assert compared > 1000


def assert_same_text(old, new, demo):
    """The same words, and numbers that agree as far as they are printed.

    A number that is followed by a unit that was replaced must be converted. Another may be, since
    in a table the unit stands in the heading.
    """
    restatement = RESTATEMENTS[demo]
    before, after = NUMBER.split(old), NUMBER.split(new)
    words = [[in_old_units(each, demo) for each in parts[::2]] for parts in (before, after)]
    assert words[0] == words[1], [pair for pair in zip(*words, strict=False) if len(set(pair)) > 1]
    for place in range(1, len(before), 2):
        (was, was_step), (now, now_step) = printed(before[place]), printed(after[place])
        units = [re.match(r"\s*(\w*)", parts[place + 1])[1] for parts in (before, after)]
        allowed = [restatement.factor] if units[0] != units[1] else [1, restatement.factor]
        assert any(
            abs(now / f - was) <= (was_step + now_step / f) / 2 + TOLERANCE * was for f in allowed
        ), f"{''.join(before[place - 1 : place + 2])} became {after[place]}"


def printed(text):
    """A number, and the size of its last digit. Whole thousands may have only three that count."""
    digits = text.replace(",", "")
    if text.endswith(",000") and len(digits.rstrip("0")) <= 3:
        return float(digits), 10.0 ** (len(digits) - 3)
    return float(digits), 10.0 ** -len(text.partition(".")[2])


def written(results, stock, reports):
    sections = [write_section(name, results, stock, reports) for name in results.sections]
    texts = [text for each in sections for text in (*each.parts.values(), *each.quotes.values())]
    notes = [note.message for step in results.steps for note in results.notes(step)]
    # To restate a table is to state units that the demo may leave to be assumed.
    texts += [note for note in notes if not note.startswith("Units that are assumed")]
    if advice_sheet.applies(results):
        values = {**advice_sheet.build(results, stock).values, "prose": lambda slot: ""}
        texts += fill_blocks(reports, "advice_sheet.qmd", "advice", values).values()
    if any(map(results.is_restricted, results.folders("cpue"))):
        # A model's intercept is that of the vessel whose code comes last.
        texts = [re.sub(r"(?m)^\| intercept .*", "", text) for text in texts]
    # A catchability is an index per unit of the stock, and is printed as a logarithm.
    texts = [re.sub(r"(?m)^\| logFpar.*", "", text) for text in texts]
    # A table's rule is as long as its widest cell.
    return [re.sub(r"-{2,}", "-", text) for text in texts]


def assert_texts_agree(both, stocks, reports, demo):
    old, new = (written(*each, reports) for each in zip(both, stocks, strict=True))
    for before, after in zip(old, new, strict=True):
        assert_same_text(before, after, demo)
    if advice_sheet.applies(both[0]):
        before, after = (
            {e.tag + str(n): e.text for n, e in enumerate(ElementTree.fromstring(xml).iter())}
            for xml in map(standard_graphs_xml, both, stocks)
        )
        numbers = {tag for tag, text in before.items() if re.fullmatch(r"-?[\d.]+", text or "")}
        assert before.keys() == after.keys()
        assert_allclose(*([float(each[tag]) for tag in numbers] for each in (after, before)), 1e-6)
