"""The pictures draw the solution's own numbers, and leave Matplotlib's state alone."""

import subprocess
import sys

import numpy as np
import pytest
from io_support import POWERS
from numpy.testing import assert_allclose

import fairlink as fl

STATIONS, USERS = np.array([[0, 0], [100, 0]]), np.array([[10, 5], [30, -20], [45, 30]])
NETWORK = fl.Network.from_gains([[100, 90, 80], [10, 20, 70]], **POWERS).with_labels(
    station_positions=STATIONS, user_positions=USERS, station_names=[r"$\nonsense$", "_B"]
)


def test_map_links_each_user_to_its_station(tmp_path):
    solution = fl.max_min(NETWORK)
    figure = fl.plots.network_map(NETWORK, solution, credit="$^$", path=tmp_path / "map.png")
    for axes, association in zip(figure.axes, ([0, 0, 1], [0, 0, 0]), strict=False):
        drawn = sorted(link.tolist() for link in axes.collections[0].get_segments())
        assert drawn == np.stack((USERS, STATIONS[association]), axis=1).tolist()
    assert figure.axes[0].get_title() == f"Optimal: worst SINR {solution.min_sinr_db:.2f} dB"
    links = figure.axes[0].collections[0]
    users = [USERS.tolist().index(link[0].tolist()) for link in links.get_segments()]
    darkest = users[np.argmin(links.get_colors()[:, :3].sum(axis=1))]
    assert solution.power[darkest] == solution.power.max()
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_only_an_optimum_is_called_optimal():
    figure = fl.plots.network_map(NETWORK, fl.full_power(NETWORK), baselines={})
    assert "Optimal" not in figure.axes[0].get_title()


def test_distribution_against_the_baselines(tmp_path):
    figure = fl.plots.sinr_distribution(NETWORK, fl.max_min(NETWORK), path=tmp_path / "a.pdf")
    labels = [text.get_text().partition(":")[0] for text in figure.legends[0].texts]
    assert labels == ["optimal", "strongest station", "fractional power", "full power"]
    at_full_power = np.sort([1000 / 1701, 900 / 1801, 700 / 301])
    assert_allclose(figure.axes[0].lines[3].get_xdata()[1:], 10 * np.log10(at_full_power))


def test_bracket(tmp_path):
    solution = fl.max_min(NETWORK, method="nfp", history=True)
    figure = fl.plots.bracket(solution, path=tmp_path / "a.svg")
    bound, value = (10 ** (line.get_ydata() / 10) for line in figure.axes[0].lines)
    assert_allclose(np.column_stack((value, bound)), solution.history)
    assert figure.axes[1].lines[0].get_ydata()[-1] <= 1e-6


def test_one_user_on_top_of_its_station(tmp_path):
    network = fl.Network.from_gains([[1.0]], **POWERS)
    network = network.with_labels(station_positions=[[0, 0]], user_positions=[[0, 0]])
    solution = fl.max_min(network, history=True)
    fl.plots.network_map(network, solution, path=tmp_path / "a.png")
    fl.plots.sinr_distribution(network, solution, path=tmp_path / "b.png")
    fl.plots.bracket(solution, path=tmp_path / "c.png")
    assert [path.stat().st_size > 5000 for path in tmp_path.iterdir()] == [True] * 3


def test_what_is_missing_is_named():
    bare = fl.Network.from_gains([[1.0]], **POWERS)
    with pytest.raises(ValueError, match="positions"):
        fl.plots.network_map(bare, fl.max_min(bare))
    with pytest.raises(ValueError, match="history=True"):
        fl.plots.bracket(fl.max_min(bare))
    with pytest.raises(ValueError, match="does not belong"):
        fl.plots.sinr_distribution(NETWORK, fl.max_min(bare))


def test_pyplot_is_never_imported(tmp_path):
    code = (
        "import sys, fairlink.cli; assert fairlink.cli.main(['demo', '--plot', 'a.png']) == 0\n"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=tmp_path, capture_output=True)
