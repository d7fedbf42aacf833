"""Explanations, against finite differences of the optimum; and the fixed power rules."""

import networks
import numpy as np
import pytest
import reference

import fairlink as fl

STEP = 1e-5


@pytest.mark.parametrize("total_power", [None, 3.0])
@pytest.mark.parametrize("model", ["gains", "channels", "coupling", "large"])
def test_influence_and_noise_share_are_derivatives_of_the_optimum(model, total_power):
    rng = np.random.default_rng(0)
    network = {
        "gains": networks.ordinary(rng, 3, 6).network(),
        "channels": networks.ordinary(rng, 3, 6, 2).network(),
        "coupling": networks.coupling(rng, 6).network(),
        "large": fl.scenarios.hetnet(80, 500, snr_db=25, seed=1),
    }[model]
    weights = rng.uniform(0.5, 2, network.num_users)

    def solve(weights, scale=1.0):
        scaled = network.with_budget(scale * network.budget)
        total = total_power and scale * total_power
        return fl.max_min(scaled, weights=weights, total_power=total, tol=1e-10)

    solution = solve(weights)
    why = fl.explain(network, solution)
    assert why.total_power_binds == (total_power is not None)
    assert why.at_full_power.sum() == (total_power is None)
    slope = np.log(solve(weights, np.exp(STEP)).value / solution.value) / STEP
    assert why.noise_share == pytest.approx(slope, abs=1e-3)
    for k in np.argsort(-why.user_influence)[:6]:
        lighter = weights * np.exp(-STEP * (np.arange(len(weights)) == k))
        slope = np.log(solve(lighter).value / solution.value) / STEP
        assert why.user_influence[k] == pytest.approx(slope, abs=1e-3)


def test_a_crowded_station_is_named_as_the_bottleneck():
    gains = [[1, 1, 1, 1e-9], [1e-9, 1e-9, 1e-9, 1], [0, 0, 0, 0]]
    network = fl.Network.from_gains(gains, noise=1, budget=1e6)
    network = network.with_labels(station_names=["mall", "farm", "spare"])
    why = fl.explain(network, fl.max_min(network))
    assert why.limited_by == "interference"
    assert sorted(why.bottleneck_users) == [0, 1, 2]
    assert why.bottleneck_stations.tolist() == [0]
    assert why.load.tolist() == [3, 1, 0]
    assert why.spectral_efficiency.tolist() == pytest.approx([np.log2(1.5)] * 4, rel=1e-5)
    assert "mall (100%)" in str(why)


def test_at_full_power_the_worst_user_is_the_bottleneck():
    network = fl.Network.from_gains([[1, 0.3], [0.01, 1]], noise=1, budget=10)
    why = fl.explain(network, fl.full_power(network))
    assert why.user_influence.tolist() == [1, 0]
    assert why.noise_share == pytest.approx(1 / (1 + 3))
    assert why.at_full_power.all()


def test_solutions_that_leave_users_out_are_explained():
    network = fl.scenarios.hetnet(2, 10, seed=0)
    for solution in (fl.max_min(network, outage=0.2), fl.min_power(network, [0, 0] + [0.01] * 8)):
        why = fl.explain(network, solution)
        assert why.load.sum() == 8
        assert why.user_influence[solution.served].sum() == pytest.approx(1)


def test_a_solution_of_another_network_is_refused():
    solution = fl.max_min(fl.scenarios.hetnet(2, 10, seed=0))
    with pytest.raises(ValueError, match=r"solution\.power has 10 values"):
        fl.explain(fl.scenarios.hetnet(2, 11, seed=0), solution)


@pytest.mark.parametrize("antennas", [None, 3])
def test_the_power_rules_follow_their_formulas_and_bracket_the_optimum(antennas):
    arrays = networks.ordinary(np.random.default_rng(0), 3, 6, antennas)
    network = arrays.network()
    strongest = (arrays.strengths / arrays.noise[:, None]).argmax(axis=0)
    gain = arrays.strengths[strongest, range(6)] / (antennas or 1)
    for solution, power in (
        (fl.full_power(network), arrays.budget),
        (fl.full_power(network, total_power=2), arrays.budget * 2 / arrays.budget.sum()),
        (fl.fractional_power(network, 3, 0.8), np.minimum(3 * gain**-0.8, arrays.budget)),
        (fl.fractional_power(network, 0.01, 1), 0.01 / gain),
    ):
        assert solution.status == "evaluated"
        np.testing.assert_allclose(solution.power, power)
        np.testing.assert_allclose(solution.sinr, power / reference.required(arrays, power))
        optimum = fl.max_min(network, total_power=solution.total_budget).value
        assert solution.value < optimum < solution.upper_bound


def test_antennas_that_together_receive_more_than_fits_a_double():
    """Two like users: each one's SINR is S / (noise + S), with S = 16 * 2e307 = 3.2e6 noises."""
    network = fl.Network.from_channels(np.full((1, 2, 16), 1e150 + 0j), noise=1e302, budget=2e7)
    why = fl.explain(network, fl.max_min(network))
    assert why.accurate
    assert why.noise_share == pytest.approx(1 / (1 + 3.2e6), rel=1e-4)
    assert why.user_influence == pytest.approx([0.5, 0.5], rel=1e-4)
