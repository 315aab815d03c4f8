"""Matrices for sweep_blas and sweep_lapack, and arithmetic on them in exact fractions."""
import math
from fractions import Fraction

import numpy as np
from sweep import NOT_FINITE, times

# Of an answer, relative to its largest element: what the solvers promise, and what products and factors reach.
SIX_DIGITS = Fraction(1, 10**6)
ROUNDING = Fraction(1, 10**13)
# A few steps between subnormal numbers.
GRAIN = Fraction(1e-322)
EXTREMES = [0.0, 5e-324, 1e-320, 1e-310, 1e-300, 1e-200, 1e-160, 1e160, 1e200, 1e300, 1.7e308]

_fractions = np.frompyfunc(Fraction, 1, 1)


def exact(a):
    return _fractions(np.asarray(a, dtype=float))


def finite(*arrays):
    return all(np.all(np.isfinite(a)) for a in arrays)


def largest(a):
    return max((abs(each) for each in np.ravel(a)), default=0)


def near(got, wanted, relative, floor=0):
    """Each element is judged by the largest that is wanted, or by `floor` if that is more."""
    if wanted is None or np.size(got) != np.size(wanted) or not finite(got):
        return False
    return largest(np.ravel(exact(got)) - np.ravel(wanted)) <= relative * max(largest(wanted), floor) + GRAIN


def eliminate(a, b):
    """The determinant of a, and the x of a x = b or None. All are fractions."""
    n = len(a)
    if n == 0:
        return 1, b
    rows, determinant = np.column_stack([a, b]), Fraction(1)
    for k in range(n):
        pivot = next((i for i in range(k, n) if rows[i, k]), None)
        if pivot is None:
            return 0, None
        rows[[k, pivot]] = rows[[pivot, k]]
        determinant *= rows[k, k] if pivot == k else -rows[k, k]
        rows[k, k:] /= rows[k, k]
        for i in range(n):
            if i != k and rows[i, k]:
                rows[i, k:] -= rows[i, k] * rows[k, k:]
    return determinant, rows[:, n:].reshape(np.shape(b))


def solves(a, b, x):
    """To six digits. A singular system may be answered only by an x that fits it exactly."""
    wanted = eliminate(a, b)[1]
    if wanted is None:
        return finite(x) and not np.any(a @ exact(x) - b)
    return near(x, wanted, SIX_DIGITS)


def mirrored(a):
    return np.where(np.tri(len(a), dtype=bool), a, a.T)


def with_junk(rng, a):
    """Above the diagonal, where nothing may be read."""
    return np.where(np.tri(len(a), dtype=bool), a, rng.choice([*NOT_FINITE, 7.0, 1e308]))


def size(rng, most=6):
    return int(rng.integers(1, most + 1))


def plain(rng, *shape):
    return rng.normal(size=shape) * 10 ** rng.uniform(-3, 3)


def graded(rng, m, n, digits):
    """With singular values from 1 down to 10^-digits."""
    k = min(m, n)
    u, v = (np.linalg.qr(rng.normal(size=(each, k)))[0] for each in (m, n))
    return u * np.logspace(0, -digits, k) @ v.T


def awkward(rng, m, n):
    """Close to a lower rank, or of one; badly scaled; sparse; or some of these at once."""
    kind = rng.integers(6)
    if kind == 0:
        rank = max(1, min(m, n) - 1)
        a = (rng.integers(-9, 10, (m, rank)) @ rng.integers(-9, 10, (rank, n))) / rng.choice([1, 1, 10])
    elif kind == 1:
        a = rng.normal(size=(m, n)) * 10 ** rng.uniform(-12, 12, (m, n)) * (rng.random((m, n)) < 0.8)
    elif kind == 2:
        a = rng.integers(-2, 3, (m, n)).astype(float)
    else:
        a = graded(rng, m, n, rng.uniform(0, 18))
    for shape in ((m, 1), (n,)):
        if rng.random() < 0.25:
            a = a * 10 ** rng.uniform(-20, 20, shape)
    return a


def right_side(rng, a):
    """Often in the range of a, so that a nearly singular system has a solution of ordinary size."""
    return a @ rng.normal(size=a.shape[1]) if rng.random() < 0.5 else rng.normal(size=len(a))


def spoiled(rng, make, count=60):
    """Arguments from `make`, with NaNs, infinities, zeros and numbers at the ends of the range; and with empty arrays."""
    rows = [{name: np.zeros((0,) * np.ndim(value)) if np.ndim(value) else value for name, value in make().items()}]
    for _ in times(count):
        row = {name: np.array(value) for name, value in make().items()}
        scale = rng.choice(EXTREMES)
        for value in row.values():
            kind = rng.integers(6)
            if kind == 0 and value.size:
                value.flat[rng.integers(value.size)] = rng.choice([*NOT_FINITE, 0, 0, *EXTREMES[::3]])
            elif kind <= 2 and value.size:
                value[...] = value / np.abs(value[np.isfinite(value)]).max(initial=1e-9) * (
                    scale if kind == 1 else rng.choice(EXTREMES))
        rows.append(row)
    return rows


def root(fraction):
    """The square root, to 60 bits or more."""
    return Fraction(math.isqrt(fraction.numerator * fraction.denominator << 128), fraction.denominator << 64)
