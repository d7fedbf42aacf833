"""A study's files: resuming, refusing, and staying readable."""

import functools
import json
import shutil
from pathlib import Path

import pytest

import fairlink as fl

VERSION_1 = Path(__file__).parent / "data" / "study-v1.csv"
SCENARIO = functools.partial(fl.scenarios.homonet, 2, 4)


def study(output, scenario=SCENARIO, **settings):
    defaults = {"drops": 3, "snr_db": [0, 10], "workers": 1, "progress": False}
    return fl.study(scenario, output=output, **{**defaults, **settings})


def untimed(result):
    return [row._replace(seconds=0) for row in result.rows]


@pytest.fixture
def table(tmp_path):
    return tmp_path / "study.csv"


def test_a_table_cut_anywhere_resumes_without_loss_or_repeats(table):
    whole = study(table)
    content = table.read_bytes()
    ends = [index + 1 for index, byte in enumerate(content) if byte == ord("\n")]
    for size in sorted({0, 5, *(end + shift for end in ends for shift in (-30, -1, 0))}):
        table.write_bytes(content[:size])
        kept = max(0, content[:size].count(b"\n") - 1) // 4 * 4
        assert fl.Study.load(table).rows == whole.rows[:kept]
        resumed = study(table)
        assert resumed.rows[:kept] == whole.rows[:kept]  # their timings show they did not rerun
        assert untimed(resumed) == untimed(whole)
        assert fl.Study.load(table).rows == resumed.rows
        assert table.read_bytes().count(b"\n") == len(ends)


def test_zeros_from_a_power_cut_are_dropped(table):
    study(table, drops=2)
    table.write_bytes(table.read_bytes() + bytes(4096))
    assert untimed(study(table)) == untimed(study(None))
    assert b"\0" not in table.read_bytes()


def test_more_drops_extend_a_study_and_fewer_keep_the_file(table):
    first = study(table, drops=2)
    assert study(table, drops=5).rows[:8] == first.rows
    assert study(table, drops=2).rows == first.rows
    assert untimed(fl.Study.load(table)) == untimed(study(None, drops=5))


def test_the_same_settings_spelt_differently_resume(table):
    first = study(table)
    scenario = functools.partial(fl.scenarios.homonet, users=4, cells=2, min_distance=10)
    again = study(table, scenario, snr_db=(0.0, 10), methods=["auto", "strongest"], tol=1e-6)
    assert again.rows == first.rows


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seed": 1}, "seed was 0 and is now 1"),
        ({"snr_db": [0, 20]}, r"snr_db was \[0.0, 10.0\]"),
        ({"methods": ["auto"]}, "methods was"),
        ({"tol": 1e-3}, "tol was 1e-06"),
        ({"time_limit": 5}, "time_limit was None"),
        ({"scenario": functools.partial(SCENARIO, min_distance=11)}, "min_distance=11"),
    ],
)
def test_other_settings_are_refused(table, changes, message):
    study(table)
    before = {path: path.read_bytes() for path in table.parent.iterdir()}
    with pytest.raises(ValueError, match=message):
        study(table, drops=4, **changes)
    assert {path: path.read_bytes() for path in table.parent.iterdir()} == before


@pytest.mark.parametrize("change", [{"gain": 0.2}, {"noise": 1.01}, {"budget": [10, 9]}])
def test_an_edited_function_is_refused(table, change):
    def scenario(gain=0.1, noise=1, budget=10):
        return lambda seed: fl.Network.from_gains([[1, gain], [0.3, 1]], noise=noise, budget=budget)

    study(table, scenario())
    study(table, scenario())
    with pytest.raises(ValueError, match="draws another network"):
        study(table, scenario(**change))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda lines: lines[:2] + lines[3:], "line 3: rows were moved, removed or repeated"),
        (lambda lines: lines + lines[1:5], "line 14: rows were moved"),
        (lambda lines: [*lines[:6], b"\xff,1\n", *lines[7:]], "line 7: damaged"),
        (lambda lines: [b"," + line for line in lines], "does not begin with the header"),
    ],
)
def test_an_edited_table_is_refused_and_left_alone(table, edit, message):
    study(table)
    edited = b"".join(edit(table.read_bytes().splitlines(keepends=True)))
    table.write_bytes(edited)
    for read in (study, fl.Study.load):
        with pytest.raises(ValueError, match=message):
            read(table)
    assert table.read_bytes() == edited


@pytest.mark.parametrize("name", ["study.csv", "study.csv.json"])
def test_someone_elses_file_is_not_overwritten(table, name):
    (table.parent / name).write_text("[1, 2]\n")
    with pytest.raises(ValueError, match=r"choose another output|does not hold the settings"):
        study(table)
    assert [(p.name, p.read_text()) for p in table.parent.iterdir()] == [(name, "[1, 2]\n")]


def test_a_bad_output_is_refused_before_any_drop(tmp_path):
    with pytest.raises(FileNotFoundError, match="no directory"):
        study(tmp_path / "missing" / "s.csv", pytest.fail)
    with pytest.raises(ValueError, match=r"ends in \.csv"):
        study(tmp_path / "s.xlsx", pytest.fail)


def test_a_second_run_cannot_write_to_the_same_table(table):
    def scenario(seed):
        if seed == 1:
            with pytest.raises(RuntimeError, match="another study is writing"):
                study(table)
            seen.append(fl.Study.load(table).drops)
        return SCENARIO(seed=seed)

    seen = []
    assert study(table, scenario).rows == fl.Study.load(table).rows
    assert seen == [1]


def test_a_run_that_finished_nothing_does_not_bind_the_next(table):
    with pytest.raises(ValueError, match="tol"):
        study(table, tol=-1)
    study(table)
    table.unlink()
    assert study(table, seed=1).rows == fl.Study.load(table).rows


def test_a_study_saved_afterwards_loads_and_resumes(table):
    first = study(None, snr_db=None)
    first.save(table)
    first.save(table)
    loaded = fl.Study.load(table)
    assert (loaded.rows, loaded.settings) == (first.rows, first.settings)
    assert study(table, snr_db=None, drops=4).rows[:6] == first.rows
    with pytest.raises(ValueError, match="other settings"):
        study(None, seed=1).save(table)


def two_cells(seed):
    """Free of random generators, whose streams NumPy may change."""
    gains = [[1.0, 0.1 + seed % 7 / 10], [0.1 + seed % 7 / 10, 1.0]]
    return fl.Network.from_gains(gains, noise=2.0, budget=3.0)


@pytest.fixture
def old_table(table):
    shutil.copy(VERSION_1, table)
    shutil.copy(f"{VERSION_1}.json", f"{table}.json")
    return table


def test_version_1_still_opens_and_resumes(old_table):
    old = fl.Study.load(old_table)
    assert old.drops == 2
    resumed = study(old_table, two_cells, seed=5)
    assert resumed.rows[:8] == old.rows
    for row in resumed.rows:
        expected = 1 / (0.1 + row.seed % 7 / 10 + 10 ** (-row.snr_db / 10))
        assert row.min_sinr == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"version": 2}, "format version 2.*upgrade"), ({"settings": {"seed": 0}}, "is damaged")],
)
def test_settings_that_cannot_be_read_are_refused(old_table, change, message):
    path = Path(f"{old_table}.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(ValueError, match=message):
        fl.Study.load(old_table)
