"""Putting the p-values of several tests together."""

import numpy as np
import pytest

from discrepancy_sa.analysis.inference.evidence import Evidence, bonferroni, combined, of_groups


def test_several_tests_of_one_table_share_the_level(rng):
    """Uniform p-values are those of idle inputs. Four tests at 5% each would alarm in 19%."""
    alarms = 0
    for p_values in rng.random((2_000, 4, 2)):
        parts = [([2 * k, 2 * k + 1], bonferroni(p_values[k])) for k in range(4)]
        evidence = combined(parts, 8, least=0)
        assert evidence.tail.min() == pytest.approx(min(8 * p_values.min(), 1))
        alarms += evidence.adjusted.min() <= 0.05
    assert 70 < alarms < 130


def test_an_input_that_is_tested_twice_has_no_second_chance(rng):
    trials = ([([0], bonferroni(p)) for p in two] for two in rng.random((2_000, 2, 1)))
    p_values = np.array([combined(parts, 1, least=0).p_values[0] for parts in trials])
    assert (p_values <= 0.05).mean() == pytest.approx(0.05, abs=0.015)


def test_the_p_value_of_an_idle_group_is_low_no_more_often_than_an_inputs(rng):
    groups = [[0, 1, 2, 3], [4]]
    p_values = np.array([of_groups(bonferroni(p), groups).p_values for p in rng.random((2_000, 5))])
    assert (p_values <= 0.05).mean(axis=0) == pytest.approx([0.05, 0.05], abs=0.015)


def test_combined_evidence_by_hand():
    first = Evidence(*np.array([[0.02, 0.001], [0.03, 0.002], [0.025, 0.0015]]))
    second = Evidence(*np.array([[0.3, 0.004], [0.7, 0.007], [0.6, 0.006]]))
    evidence = combined([([0, 1], first), ([2, 0], second)], 4, least=0.003)
    assert evidence.p_values == pytest.approx([2 * 0.004, 0.003, 0.3, 1])
    assert evidence.adjusted == pytest.approx([2 * 0.007, 2 * 0.002, 1, 1])
    assert evidence.tail == pytest.approx([2 * 0.006, 2 * 0.0015, 1, 1])


def test_the_evidence_on_groups_by_hand():
    p_values, adjusted = np.array([[0.01, 0.2, 0.03, 0.4, 0.5], [0.04, 0.6, 0.07, 0.9, 0.8]])
    evidence = of_groups(Evidence(p_values, adjusted, adjusted / 2), [[0, 1], [2, 3, 4]])
    assert evidence.p_values == pytest.approx([2 * 0.01, 0.07])
    assert evidence.adjusted == pytest.approx([0.04, 0.07])
    assert evidence.tail == pytest.approx([0.02, 0.035])
