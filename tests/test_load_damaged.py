"""Damaged, oversized and pickled files get a refusal: no crash, and no wrong numbers."""

import io
import os
import pickle
import struct
import subprocess
import zipfile
from contextlib import suppress

import h5py
import numpy as np
import pytest
import scipy.sparse
from io_support import GAINS, POWERS, cells, load, random_channels, write_mat

import fairlink as fl

H = random_channels(3, 4, 2)
SPARSE = scipy.sparse.csc_array(GAINS)
WRITERS = {
    "a.npy": lambda path: np.save(path, H),
    "plain.npz": lambda path: np.savez(path, H=H),
    "packed.npz": lambda path: np.savez_compressed(path, H=H),
    "sparse.npz": lambda path: scipy.sparse.save_npz(path, SPARSE),
    "saved.npz": lambda path: fl.save(path, fl.Network.from_gains(SPARSE, **POWERS)),
    "plain.mat": lambda path: write_mat(path, {"s": {"H": cells(list(H))}}, "6"),
    "sparse.mat": lambda path: write_mat(path, {"G": SPARSE * 1j}, "6"),
    "packed.mat": lambda path: write_mat(path, {"H": H}, "7"),
    "hdf5.mat": lambda path: write_mat(path, {"H": H}, "7.3"),
    "table.csv": lambda path: path.write_text("id;a;b\nA;0,5;2e-3\nB;1;7,25\n"),
}
WITH_CHECKSUMS = ("plain.npz", "packed.npz", "sparse.npz", "saved.npz", "packed.mat")


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "table.csv"])
def test_every_truncation_is_refused(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](path)
    whole = path.read_bytes()
    for length in range(0, len(whole), 1000 if name == "hdf5.mat" else 3):
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match=r"truncated or damaged|empty|holds nothing"):
            load(path)


@pytest.mark.filterwarnings("ignore:the table is not UTF-8")
@pytest.mark.parametrize("name", WRITERS)
def test_changed_bytes_never_crash(tmp_path, name):
    path, rng = tmp_path / name, np.random.default_rng(0)
    WRITERS[name](path)
    whole, original = np.frombuffer(path.read_bytes(), np.uint8), load(path)
    trials, refused = 12 if name == "hdf5.mat" else 400, 0
    for _ in range(trials):
        changed, count = whole.copy(), rng.integers(1, 4) * (8 if name == "hdf5.mat" else 1)
        changed[rng.integers(whole.size, size=count)] = rng.integers(256, size=count)
        path.write_bytes(changed.tobytes())
        refused += 1
        with suppress(ValueError):
            network = load(path)
            refused -= 1
            assert name not in WITH_CHECKSUMS or network == original
    assert refused > 0


def npy_header(shape):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": shape}
    )
    return header.getvalue()


def test_headers_that_declare_more_than_is_there(tmp_path):
    (tmp_path / "a.npy").write_bytes(npy_header((10**7, 10**7)))
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("gains.npy", npy_header((10**7, 10**7)))
    write_mat(tmp_path / "a.mat", {"G": GAINS}, "6")
    content = (tmp_path / "a.mat").read_bytes()
    huge = content.replace(struct.pack("<ii", 2, 3), struct.pack("<ii", 2**30, 2**30))
    (tmp_path / "a.mat").write_bytes(huge)
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match=r"truncated|over the limit"):
            load(path)


def test_huge_sparse_shapes(tmp_path):
    matrix = scipy.sparse.csc_array(([1.0], ([0], [0])), shape=(2**31 - 1, 2))
    scipy.sparse.save_npz(tmp_path / "a.npz", matrix)
    write_mat(tmp_path / "a.mat", {"G": matrix}, "7")
    write_mat(tmp_path / "b.mat", {"G": matrix}, "7.3")
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="over the limit"):
            load(path)


def test_the_limit_holds_for_every_format(tmp_path, monkeypatch):
    large = np.ones((400, 400))
    np.savez_compressed(tmp_path / "a.npz", gains=large)
    np.save(tmp_path / "a.npy", large)
    np.savetxt(tmp_path / "a.csv", large, "%g")
    for version in ("6", "7", "7.3"):
        write_mat(tmp_path / f"{version}.mat", {"G": large}, version)
    monkeypatch.setenv("FAIRLINK_MAX_BYTES", "1e6")
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match=r"over the limit of 1 MB.*FAIRLINK_MAX_BYTES"):
            load(path)
    np.save(tmp_path / "a.npy", large.reshape(4, 100, 400))
    assert load(tmp_path / "a.npy", axes="slot,station,user", pick={"slot": 3}).shape == (100, 400)


def test_hdf5_stays_inside_the_file(tmp_path):
    path, other, raw = tmp_path / "a.mat", tmp_path / "other.mat", tmp_path / "raw"
    write_mat(other, {"G": GAINS}, "7.3")
    write_mat(path, {}, "7.3")
    GAINS.tofile(raw)
    with h5py.File(path, "r+") as file:
        file["linked"] = h5py.ExternalLink(str(other), "/G")
        file["soft"] = h5py.SoftLink("/linked")
        file.create_dataset("external", (3, 2), "f8", external=[(str(raw), 0, 48)])
        layout = h5py.VirtualLayout((3, 2), "f8")
        layout[:] = h5py.VirtualSource(str(other), "G", (3, 2))
        file.create_virtual_dataset("virtual", layout)
        file.create_dataset("huge", (10**7, 10**7), "f8", chunks=(10, 10))
    for name in ("linked", "soft", "external", "virtual"):
        with pytest.raises(ValueError, match="not followed"):
            load(path, variable=name)
    with pytest.raises(ValueError, match="over the limit"):
        load(path, variable="huge")


def test_a_crash_of_the_hdf5_reader_is_an_error(tmp_path, monkeypatch):
    class Crashing(subprocess.Popen):
        def __init__(self, *args, **options):
            super().__init__(*args, **options)
            self.kill()

    write_mat(tmp_path / "a.mat", {"G": GAINS}, "7.3")
    monkeypatch.setattr(subprocess, "Popen", Crashing)
    with pytest.raises(ValueError, match="HDF5 library crashed"):
        load(tmp_path / "a.mat")


class MakesDirectory:
    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return os.mkdir, (self.path,)


def test_nothing_is_unpickled(tmp_path):
    payload = np.array([MakesDirectory(tmp_path / "ran")], dtype=object)
    np.save(tmp_path / "a.npy", payload)
    np.savez(tmp_path / "a.npz", gains=payload)
    (tmp_path / "b.npz").write_bytes(pickle.dumps(payload))
    for path in list(tmp_path.iterdir()):
        with pytest.raises(ValueError, match="never loaded"):
            load(path)
    assert not (tmp_path / "ran").exists()


def test_only_files_are_read(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for path in (tmp_path, tmp_path / "pipe"):
        with pytest.raises(ValueError, match="expected a file"):
            load(path)
    with pytest.raises(FileNotFoundError):
        load(tmp_path / "absent.npz")
