import atriascope
from atriascope.api.pwaves import suggest_merges, switching
from atriascope.simulate.sinus import sinus


def test_switching_counts_a_known_sequence_and_a_suggested_merge_ends_it():
    session = atriascope.open(sinus(27, fs=250, shapes=["type2"] * 7 + ["type3"] * 3).recording)
    assert len(session.analysis.beats) == 30
    found = switching(session)
    assert found.counts.tolist() == [[18, 3], [2, 6]]
    assert found.probabilities[1].tolist() == [0.25, 0.75]
    assert found.runs.length.tolist() == [7, 3] * 3
    session.merge(suggest_merges(session)[0].groups)
    assert switching(session).counts.tolist() == [[29]]
    session.regroup(qrs_groups=[])
    assert switching(session).counts.size == 0
    assert suggest_merges(session) == []
