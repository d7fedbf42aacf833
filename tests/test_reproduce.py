"""`fairlink reproduce`: its files hold what direct solves give, and its intervals are sound."""

import contextlib
import io

import numpy as np
import pandas as pd
import pytest

import fairlink as fl
from fairlink.cli import main
from fairlink.reproduce import _compare

FLAGS = ["--drops", "2", "--baseline-drops", "1", "--workers", "1", "--no-progress"]


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    directory = tmp_path_factory.mktemp("reproduce") / "new"
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main(["reproduce", *FLAGS, "-o", str(directory)]) == 0
    return directory, out.getvalue()


def solve(snr_db, association=None, **choices):
    drops = (fl.scenarios.hetnet(25, 160, snr_db=snr_db, seed=s, **choices) for s in range(2))
    return np.array([fl.max_min(drop, association=association).min_sinr for drop in drops])


def test_every_table_and_figure_has_a_picture(done):
    directory, _ = done
    for name in ("table4", "table5", "figure1", "figure2", "figure3", "figure4"):
        assert (directory / f"{name}.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("name", "program"), [("table4", "bs-lp"), ("table5", "bs-sdp")])
def test_tables_time_methods_that_agree_and_say_on_how_many_drops(done, name, program):
    directory, out = done
    table = pd.read_csv(directory / f"{name}.csv").set_index(["method", "snr_db"])
    drops = table.groupby("method").drops.max().to_dict()
    assert drops == {program: 1, "bs-fp": 2, "nfp": 2, "auto": 2}
    assert ["|", program, "|", "1"] in [line.split()[:4] for line in out.splitlines()]
    rows = pd.concat(map(pd.read_csv, (directory / "studies").glob(f"{name}*.csv")))
    seconds = rows.groupby(["method", "snr_db"]).seconds.mean()
    assert table.seconds.to_dict() == pytest.approx(seconds.to_dict(), rel=1e-5)
    values = rows.groupby(["drop", "snr_db"]).min_sinr
    assert (values.max() / values.min()).max() < 1.01


def papers_iterations(gains, budget, power, stations=None):
    """Table II, or equation (62) for given stations, with the stop rule of section V-A."""
    users = np.arange(len(power))
    power = power * budget / power.max()
    for iteration in range(1, 10_000):
        needed = (1 + (gains @ power)[:, None] - gains * power) / gains
        needed = needed.min(axis=0) if stations is None else needed[stations, users]
        power, previous = needed * budget / needed.max(), power
        if np.linalg.norm(power - previous) <= 1e-6 * budget * np.sqrt(len(users)):
            return iteration
    raise AssertionError("no convergence")


def test_figure_1_counts_the_papers_iterations(done):
    directory, _ = done
    rows = pd.read_csv(directory / "studies" / "figure1.csv")
    for row in rows[rows.method.isin(["nfp", "oracle"])].itertuples():
        network = fl.scenarios.hetnet(25, 160, snr_db=15, seed=row.seed)
        stations = fl.max_min(network).association if row.method == "oracle" else None
        start = 1 - np.random.default_rng([row.seed, 1]).random(160)
        expected = papers_iterations(network.gains, 10**1.5, start, stations)
        assert row.iterations == expected
    figure = pd.read_csv(directory / "figure1.csv")
    assert set(figure.method) == {"bs-fp", "nfp", "oracle", "auto"}
    for point in figure.itertuples():
        own = rows[rows.method == point.method].iterations
        assert point.share_converged == (own <= point.iterations).mean()


@pytest.mark.parametrize(
    ("name", "antennas", "snr_db"), [("figure3", None, 35), ("figure4", 4, 25)]
)
@pytest.mark.parametrize("users", ["uniform", "congested"])
def test_figures_3_and_4_match_direct_solves(done, name, antennas, snr_db, users):
    directory, out = done
    best = solve(snr_db, antennas=antennas, distribution=users)
    strongest = solve(snr_db, "strongest", antennas=antennas, distribution=users)
    figure = pd.read_csv(directory / f"{name}.csv")
    found = figure[(figure.distribution == users) & (figure.snr_db == snr_db)].set_index("method")
    assert found.min_sinr["auto"] == pytest.approx(best.mean(), rel=1e-5)
    assert found.min_sinr["max-snr"] == pytest.approx(strongest.mean(), rel=1e-5)
    assert found.min_sinr["nfp"] == pytest.approx(best.mean(), rel=1e-2)
    assert found.min_sinr["bs-fp"] == pytest.approx(best[0], rel=1e-2)
    assert found.min_sinr_db["auto"] == pytest.approx(10 * np.log10(best).mean(), abs=1e-4)
    assert f"| {users:9} | {100 * (best.mean() / strongest.mean() - 1):.0f}% (" in out


def test_variants_change_the_scenario(done):
    table = pd.read_csv(done[0] / "variants.csv").set_index(["variant", "quantity"]).estimate
    for variant, choice in [
        ("spiral-layout", {"layout": "spiral"}),
        ("least-distance-100m", {"min_distance": 100}),
    ]:
        gain = solve(35, **choice).mean() / solve(35, "strongest", **choice).mean() - 1
        assert table[variant, "SISO uniform gain"] == pytest.approx(100 * gain, rel=1e-4)


def test_a_second_run_of_one_part_resumes_and_says_so(done, capsys):
    directory, first = done
    assert main(["reproduce", *FLAGS, "--only", "table5", "-o", str(directory)]) == 0
    report, _, notes = capsys.readouterr().out.rpartition("\n\n")
    assert report.startswith("## Table V:")
    assert report in first
    assert "3 drops, their timings too, came from an earlier run" in notes


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--only figure5", "'figure5' is not one of table4"),
        ("--drops 0", "--drops is 0"),
        ("--baseline-drops 0", "--baseline-drops is 0"),
        ("--seed -1", "seed is -1"),
    ],
)
def test_bad_flags_write_nothing(tmp_path, capsys, flags, message):
    assert main(["reproduce", *flags.split(), "-o", str(tmp_path / "new")]) in (1, 2)
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_intervals_cover_the_truth_95_times_in_100():
    rng = np.random.default_rng(0)
    # With independent factors, the ratio of the means is the factor's mean.
    truths = {"mean SINR": np.exp(0.545), "mean dB": np.exp(0.5), "mean of ratios": np.exp(0.545)}
    covered = dict.fromkeys([*truths, "median"], 0)
    for _ in range(1000):
        theirs = rng.lognormal(0, 0.5, 200)
        ours = theirs * rng.lognormal(0.5, 0.3, 200)
        for name, truth in truths.items():
            _, low, high = _compare.AVERAGES[name](ours, theirs)
            covered[name] += low < truth < high
        _, low, high = _compare.median_interval(theirs)
        covered["median"] += low < 1 < high
    assert all(925 < count < 980 for count in covered.values()), covered
