import pytest

from stockwright.results.notes import Note


@pytest.mark.parametrize(
    ("message", "statement", "hint"),
    [
        ("F is 0.3. It is high.", "F is 0.3. It is high.", ""),
        ("It is late. `part_years` overrules this.", "It is late.", "`part_years` overrules this."),
        ("It is odd. Check its unit. It is used.", "It is odd. It is used.", "Check its unit."),
        (
            "Odd. If so, set `a: {b. C: 1}`. It stays.",
            "Odd. It stays.",
            "If so, set `a: {b. C: 1}`.",
        ),
        ("`keep` lists x, which no row has.", "keep lists x, which no row has.", ""),
        ("In 1995, 1996, 2 rows.", "In 1995 and 1996, 2 rows.", ""),
        ("In 1990, 1992, 2011-2012.", "In 1990, 1992 and 2011–2012.", ""),
        ("In 1990, 1991, 1992 and 3 more.", "In 1990, 1991, 1992 and 3 more.", ""),
        ("In 2A, 4IC, 4S (1998, 2000).", "In 2A, 4IC and 4S (1998 and 2000).", ""),
        ("See log_2001-2002.csv, 2001-2002.csv.", "See log_2001-2002.csv, 2001-2002.csv.", ""),
        ("1 cell(s) of year × area are empty.", "1 cell of year × area is empty.", ""),
        ("a.csv: 1 row(s) are not used.", "a.csv: 1 row is not used.", ""),
        ("1,021 code(s) of area differ.", "1,021 codes of area differ.", ""),
    ],
)
def test_a_reader_is_told_what_was_found_and_the_operator_what_to_do(message, statement, hint):
    note = Note("warning", message)
    assert (note.statement, note.hint) == (statement, hint)


def test_a_note_is_stored_as_it_was_in_the_first_release_unless_it_says_more():
    assert Note("info", "A.")._stored() == {"level": "info", "message": "A."}
    note = Note("warning", "A.", minor=True, years=(2012,))
    assert Note._from_stored({**note._stored(), "years": [2012]}) == note
