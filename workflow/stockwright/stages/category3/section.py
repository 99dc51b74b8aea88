"""The advice by a category 3 rule."""

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.numbers import weight
from stockwright.results import Results
from stockwright.stages.category3.outcome import Outcome
from stockwright.stages.category3.sheet import rule_values


def content(results: Results, offers: Offers) -> Content:
    outcome = Outcome(results)
    quotes = {name: weight(outcome[name]) for name in ("advice", "landings")}
    quotes |= {name: outcome.printed(name) for name in "rfbm" if name in outcome}
    quotes["advice_year"] = str(outcome.summary["advice_years"][0])
    return Content(f"The {outcome.rule.rule} rule", rule_values(outcome), quotes)
