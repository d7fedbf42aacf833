"""SDP (46), through cvxpy and Clarabel."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from fairlink._arrays import Complexes, Floats
from fairlink._extras import require
from fairlink.baselines._links import Links
from fairlink.baselines._program import Program

_SETTINGS = {
    "tol_gap_abs": 1e-10,
    "tol_gap_rel": 1e-10,
    "tol_feas": 1e-10,
    "direct_solve_method": "qdldl",
    # Neither helps dense blocks, and either would stop Clarabel from reusing its set-up.
    "presolve_enable": False,
    "chordal_decomposition_enable": False,
    # The blocks come whitened.
    "equilibrate_enable": False,
    "accept_unknown": True,
}


class SemidefiniteProgram(Program):
    """One block a link: `I + sum_{j != k} p[j] h_j h_j^H - p[k] / target[k] h_k h_k^H >= 0`.

    Each block is whitened by its noise and interference at the estimated powers. All of its
    coefficients are one cvxpy parameter, so new targets and scales need no new compilation.
    """

    amplitudes = True
    most_coefficients = 5_000_000

    @staticmethod
    def _coefficients(antennas: Floats, users_heard: NDArray[np.intp]) -> Floats:
        # The triangle of a real 2M x 2M block, by the users and by itself in the Newton system.
        triangle = antennas * (2 * antennas + 1)
        return triangle * (users_heard + triangle)

    def _link_needs(self, power: Floats) -> Floats:
        heard = [np.linalg.norm(signal) for _, _, signal in self._whitened(power)]
        with np.errstate(over="ignore", divide="ignore"):
            return 1 / np.square(heard)

    def _whitened(self, power: Floats) -> Iterator[tuple[Complexes, Complexes, Complexes]]:
        """For each link, as rows: square roots of the noise and the interference, and the signal.

        QR of the stacked roots keeps the digits that forming a covariance would lose.
        """
        links, rows = self._links, self._links.interferers
        for link, antennas in enumerate(links.antennas):
            span = slice(rows.indptr[link], rows.indptr[link + 1])
            amplitudes = np.sqrt(power[rows.indices[span]])[:, None]
            roots = np.vstack(
                (amplitudes * links.strengths[rows.data[span], :antennas], np.eye(antennas))
            )
            # The noise's rows of Q are the inverse of R, but only to an absolute accuracy.
            q, r = np.linalg.qr(roots)
            signal = np.linalg.solve(r.T, links.signal[link, :antennas])
            yield q[-antennas:], q[:-antennas], signal

    def _build(self, links: Links) -> None:
        cp = self._cvxpy = require("cvxpy", "baselines", f"method {self._method!r}")
        self._relative = cp.Variable(self.cap.size)
        self._share_of_cap = cp.Parameter(self.cap.size)
        self._blocks: list[Any] = []
        constraints = [self._relative >= 0, cp.multiply(self._share_of_cap, self._relative) <= 1]
        unknowns = cp.hstack([np.ones(1), self._relative])
        senders = np.split(links.interferers.indices, links.interferers.indptr[1:-1])
        for user, others, antennas in zip(links.user, senders, links.antennas, strict=True):
            block = cp.Parameter((antennas**2, len(others) + 2))
            packed = block @ unknowns[np.concatenate(([0], others + 1, [user + 1]))]
            if antennas == 1:
                constraints.append(packed >= 0)
            else:
                real = _real_form(int(antennas)) @ packed
                constraints.append(cp.PSD(cp.reshape(real, (2 * antennas,) * 2, order="F")))
            self._blocks.append(block)
        self._problem = cp.Problem(cp.Maximize(cp.sum(self._relative)), constraints)

    def _solve(self, targets: Floats, scale: Floats, seconds: float) -> Floats | None:
        self._share_of_cap.value = np.maximum(scale / self.cap, 1e-6)
        own_amplitudes = np.sqrt(scale / targets)[self._links.user]
        for block, amplitude, (noise, interference, signal) in zip(
            self._blocks, own_amplitudes, self._whitened(scale), strict=True
        ):
            own = _packed_outer(amplitude * signal[None])
            terms = np.vstack((_packed_outer(noise).sum(axis=0), _packed_outer(interference), -own))
            block.value = terms.T / max(1.0, np.abs(own).max())
        with warnings.catch_warnings():
            # cvxpy's advice on accuracy and on vectorising is not for our caller.
            warnings.filterwarnings("ignore", category=UserWarning)
            try:
                self._problem.solve(solver="CLARABEL", time_limit=seconds, **_SETTINGS)
            except self._cvxpy.SolverError:
                return None
        relative: Floats | None = self._relative.value
        return relative


def _packed_outer(vectors: Complexes) -> Floats:
    """Each row's `v v^H` as M * M reals: its symmetric real part plus its skew imaginary part."""
    outer = vectors[:, :, None] * vectors[:, None, :].conj()
    return (outer.real + outer.imag).reshape(len(vectors), vectors.shape[1] ** 2)


@cache
def _real_form(antennas: int) -> csr_array[np.float64]:
    """Maps a packed Hermitian matrix to `[[Re, -Im], [Im, Re]]`, which is PSD when it is."""
    units = np.eye(antennas**2).reshape(-1, antennas, antennas)
    real, imaginary = (units + units.swapaxes(1, 2)) / 2, (units - units.swapaxes(1, 2)) / 2
    return csr_array(np.block([[real, -imaginary], [imaginary, real]]).reshape(len(units), -1).T)
