"""A variant's failed check is told once."""

from stockwright.documents.provenance import Provenance
from stockwright.results import Results, StepResults
from stockwright.results.storage import write_json
from stockwright.stages.sensitivity.comparison import _notes


def test_a_failed_check_that_the_comparison_tells_is_not_told_again(tmp_path):
    def step(folder, *messages):
        notes = [{"level": "failed", "message": message} for message in messages]
        record = {"settings": {}, "inputs": [], "versions": {}, "notes": notes}
        write_json(record, tmp_path / folder / "step.json")
        return {folder: StepResults(tmp_path / folder, ("step.json",), False, ())}

    steps = step("variants/fox/production", "It fails point 5.")
    steps |= step("variants/fox/production/model", "It is not compared.")
    own = {"production": tmp_path / "variants/fox/production/summary.csv"}
    steps |= step("sensitivity", *(note.message for note in _notes("fox", own, own, {})))
    told = [note.message for note in Provenance(Results("ray", steps)).notes]
    assert sorted(told) == ["It is not compared.", "Variant fox: It fails point 5."]
