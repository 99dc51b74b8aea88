"""Which headers plainly mean one of our names.

Every word of the header must be accounted for: `total_catch_wt_kg` is a catch, while
`total_catch_numbers` and `EFFORT_NO` say something that we cannot tell.
"""

from stockwright.config.units import same_dimension
from stockwright.inputs.unread import words_of

HEADER_WORDS = {
    "vessel": (
        "vessel radiokallesignal radiocallsign callsign rc cfr ship boat fartøy fartøj skip baad "
        "navire buque",
        "id code kode no nr number name navn",
    ),
    "date": (
        "date dato datum fecha dags startdato starttidspunkt datetime time",
        "start set haul tow catch fishing year",
    ),
    "year": ("year år ár jahr année año anno", "survey fishing"),
    "month": ("month måned mánuður monat mois mes", ""),
    "catch": (
        "catch rundvekt weight fangst afli vekt vægt gewicht poids captura landings",
        "total wt wgt round live",
    ),
    "effort": (
        "effort duration varighet fishtime hours togtími innsats durée dauer",
        "fishing fished haul tow total",
    ),
    "stratum_area": ("stratumarea", ""),
    "stratum": ("stratum strata", "id code no"),
    "area": ("area division område svæði zone region", "ices nafo fao id code kode name"),
    "lat": ("lat latitude breidd breite startlt startposisjonbredde", "start shoot set dd deg"),
    "lon": ("lon longitude long startlg startposisjonlengde", "start shoot set dd deg"),
    "gear": ("gear redskap redskab veiðarfæri engin", "type id code kode name"),
    "hauls": ("hauls tows", "n no number of"),
    "index": ("index", ""),
    "se_log": ("selog logse", ""),
}
"""Our name: the words that mean it, and those that may stand beside them."""


def header_rank(name: str, header: str, units: tuple[str, ...]) -> tuple[int, ...] | None:
    """Lower is plainer. None if the header does not mean this name, in one of these units."""
    meaning, beside = (words.split() for words in HEADER_WORDS[name])
    words = words_of(header).split()
    words = [
        word for word in words if not any(same_dimension(word, unit) for unit in units)
    ] or words
    rest = [word for word in words if word not in beside]
    if not any("".join(each) in meaning for each in (words, rest)) and not (
        rest and set(rest) <= set(meaning)
    ):
        return None
    # Names are spelt in more ways than codes.
    return int(bool({"name", "navn"} & set(words))), int(words != [name])
