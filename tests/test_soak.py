"""A slice of the soak."""

import soak


def test_no_false_claim_and_no_stall():
    counts = soak.run_many(range(1500))
    assert counts["any", "any", "FAILED"] == 0
    assert counts["max_min", "auto", "optimal"] == 1500
    assert soak.count_networks(counts) == 1500


def test_batches_borrowed_arrays_and_dense_networks():
    counts = soak.run_many(range(40), [soak.run_stacks])
    assert {status for _, _, status in counts} <= {"optimal", "infeasible"}
    assert (counts["dense", "auto", "optimal"], counts["borrowed", "auto", "optimal"]) == (2, 8)


def test_joint_reception_limits_and_downlinks():
    counts = soak.run_many(range(450), [soak.run_other_models])
    statuses = {status for _, method, status in counts if method in ("auto", "any")}
    assert statuses - {"bounded"} == {"optimal", "infeasible"}


def test_a_weak_local_user_and_least_powers_at_the_edge_of_the_budgets():
    counts = soak.run_many([93102, 46358, 75698, 79826, 86249], [soak.run_other_models])
    assert not counts["any", "any", "FAILED"]
    assert counts["max_min local", "auto", "optimal"] == 1


def test_an_explanation_in_units_near_the_top_of_a_double():
    assert soak.run_many([364944])["explain", "extreme units", "same"] == 1
