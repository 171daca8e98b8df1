from discrepancy_sa.analysis.common.notes import Kind, Note
from discrepancy_sa.analysis.results.merging import merge


def test_the_fits_of_many_outputs_span_from_the_worst_to_the_best():
    fits = {"u": 0.9, "v": 0.7, "w": 0.8}
    notes = [
        (output, [Note(Kind.FIT, amounts={"lowest": share, "highest": share})])
        for output, share in fits.items()
    ]
    (merged,) = merge(notes)
    assert merged.note.amounts == {"lowest": 0.7, "highest": 0.9}
