"""A slice of the soak."""

import soak


def test_no_false_claim_and_no_stall():
    counts = soak.run_many(range(1500))
    assert counts["any", "any", "FAILED"] == 0
    assert counts["max_min", "auto", "optimal"] == 1500
