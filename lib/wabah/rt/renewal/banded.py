"""Symmetric banded matrices, a column to a row: `band[j, d]` is the entry (j + d, j), or else 0."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import cholesky_banded, lapack, toeplitz
from threadpoolctl import ThreadpoolController

from wabah.core.arrays import Array

_BLAS = ThreadpoolController()
_ONE_AT_A_TIME = threading.Lock()  # or one fit could restore the limit that another has set


@contextmanager
def one_thread() -> Iterator[None]:
    """These systems are small, and more BLAS threads only slow them. The caller's come back."""
    with _ONE_AT_A_TIME, _BLAS.limit(limits=1, user_api="blas"):
        yield


def ahead(values: Array, width: int) -> Array:
    """A view whose entry (i, k) is `values[i + k]`, or 0 beyond the end."""
    padded = np.concatenate([values, np.zeros(width)])
    cell = padded.itemsize
    return np.ndarray((len(values), width), float, padded, strides=(cell, cell))


class Kernel:
    """A convolution, y_t = sum w_k e_(t-k), and what least squares needs of it."""

    def __init__(self, weights: Array) -> None:
        self.weights = weights
        self.width = len(weights)
        self._pairs = weights[:, None] * np.tril(toeplitz(weights))  # (k, d) is w_k w_(k-d)

    def forward(self, values: Array) -> Array:
        """W e."""
        return np.convolve(values, self.weights)[: len(values)]

    def backward(self, values: Array) -> Array:
        """W' y."""
        return self.forward(values[::-1])[::-1]

    def gram(self, weights: Array) -> Array:
        """The band of W' diag(weights) W, by one matrix product."""
        return ahead(weights, self.width).copy() @ self._pairs  # BLAS can't take the view


class Factor:
    """The Cholesky factor of a band, which it overwrites."""

    def __init__(self, band: Array) -> None:
        self._lower = cholesky_banded(band.T, overwrite_ab=True, lower=True, check_finite=False)
        self.half_log_determinant = float(np.log(self._lower[0]).sum())

    def solve(self, right: Array) -> Array:
        """The inverse, times `right`."""
        return lapack.dpbtrs(self._lower, right, lower=1)[0]

    def variances(self) -> Array:
        """The diagonal of the inverse, by Takahashi's recursion, a block at a time."""
        width, size = self._lower.shape
        count = math.ceil(size / width)
        columns = np.zeros((count * width, 2 * width + 1))
        columns[:size, :width] = self._lower.T
        columns[size:, 0] = 1  # the last block is filled up with the identity
        # Reading each column one place earlier than the last shifts it down to its diagonal.
        row, cell = columns.strides
        blocks = as_strided(columns, (count, width, 2 * width), (width * row, row - cell, cell))
        covariance = np.zeros((width, width))
        found = np.empty((count, width))
        for i in reversed(range(count)):
            inverse = lapack.dtrtri(blocks[i, :, :width], lower=0)[0]
            onward = inverse @ blocks[i, :, width:]
            covariance = inverse @ inverse.T + onward @ covariance @ onward.T
            found[i] = covariance.diagonal()
        return found.ravel()[:size]
