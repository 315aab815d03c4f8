"""LAPACK against exact fractions and mpmath; against NumPy only where the problem is well conditioned.

Solutions, inverses, and the eigenvalues of unsymmetric problems are held to 1e-6 of their largest element; a
determinant, a condition number and each root to 1e-6 of itself. A least-squares solution may instead be within 1e-6 of
|b| / |A|. Factors must multiply back to within 1e-13 of the size of the factors, and symmetric eigenvalues, singular
values and norms are held to 1e-13 of the largest.
"""
import math
from fractions import Fraction

import mpmath
import numpy as np
import scipy.linalg
from matrices import (GRAIN, ROUNDING, SIX_DIGITS, awkward, eliminate, exact, finite, graded, largest, mirrored, near,
                      plain, right_side, root, size, solves, spoiled, with_junk)
from scipy.optimize import linear_sum_assignment
from sweep import sweep, times


def cases(name, shape, build, agrees, hard=150, known=()):
    """`build(rng, a)` makes arguments from a matrix whose sizes `shape(rng)` gives. `known` are more ordinary ones."""
    @sweep(name)
    def _(rng):
        def make():
            return build(rng, plain(rng, *shape(rng)))

        def judge(row, reply):
            return agrees({'result': reply['result'], **reply.get('out', {})}, **row)

        ordinary = [*known, *(make() for _ in times(110))]
        edges = [build(rng, awkward(rng, *shape(rng))) for _ in times(hard)]
        return ordinary, [*edges, *spoiled(rng, make, hard / 2)], judge


def square(rng):
    return (size(rng, 5),) * 2


def any_shape(rng):
    return size(rng, 5), size(rng, 5)


def tall(rng):
    n = size(rng, 4)
    return n + size(rng, 4) - 1, n


def alone(rng, a):
    return {'a': a}


def system(rng, a):
    return {'a': a, 'b': right_side(rng, a)}


def identity(n):
    return exact(np.eye(n))


def norm(a):
    return root(Fraction(np.sum(a * a)))


def definite(a):
    """With the singular values and the scaling of a, short of squaring them in full."""
    u, s, _ = np.linalg.svd(a)
    return mirrored(u * s @ u.T) if s[0] < 1e6 else mirrored(a @ a.T)


def lower_factor(rng, a):
    return np.linalg.qr(a)[1].T if rng.random() < 0.7 else np.tril(a) + np.diag(np.diag(a))


def is_triangular(a):
    return not np.any(np.triu(a, 1)) or not np.any(np.tril(a, -1))


SCALED = [{'a': np.diag([1e-20, 1]), 'b': np.array(b)} for b in ([1e-20, 1], [1.0, 1], [0.0, 1])]
SCALED_ALONE = [{'a': np.diag([1e-20, 1])}]


# Linear systems

def solution(key, read=lambda a: a):
    return lambda got, a, b: finite(read(a), b) and solves(exact(read(a)), exact(b), got[key])


def symmetric_system(make):
    def build(rng, a):
        a = make(a)
        return {'a': with_junk(rng, a), 'b': right_side(rng, a)}
    return build


def triangular_system(rng, a):
    a = lower_factor(rng, a)
    return {'a': with_junk(rng, a), 'b': right_side(rng, a)}


def upper_system(rng, a):
    a = lower_factor(rng, a)
    return {'a': with_junk(rng, a).T, 'b': right_side(rng, a.T)}


def indefinite(a):
    u, s, _ = np.linalg.svd(a)
    return mirrored(u * (s * (-1) ** np.arange(len(s))) @ u.T if a[0, 0] > 0 else a)


cases('dgesv', square, system, solution('b'), 400, SCALED)
cases('solve', square, system, solution('result'), 400, SCALED)
cases('dgesv_matrix', square,
      lambda rng, a: {'a': a, 'b': np.transpose([right_side(rng, a) for _ in range(size(rng, 3))])}, solution('b'))
cases('dposv', square, symmetric_system(definite), solution('b', mirrored), 250, SCALED)
cases('dsysv', square, symmetric_system(indefinite), solution('b', mirrored), 250, SCALED)
cases('dtrtrs', square, triangular_system, solution('b', np.tril), known=SCALED)
cases('dtrtrs_upper', square, upper_system, solution('b', np.triu), known=SCALED)


def complex_system(rng, a):
    rows, columns = (np.exp(2j * np.pi * rng.random(len(a))) for _ in range(2))
    a = rows[:, None] * a * columns
    return {'a': a, 'b': right_side(rng, a)}


def solves_complex(got, a, b):
    x = np.array(got['result'])
    real = np.block([[a.real, -a.imag], [a.imag, a.real]])
    return finite(a, b) and solves(exact(real), exact(np.r_[b.real, b.imag]), np.r_[x.real, x.imag])


cases('solve_complex', lambda rng: (size(rng, 3),) * 2, complex_system, solves_complex)


def tridiagonal(dl, d, du):
    return np.diag(d) + np.diag(dl, -1) + np.diag(du, 1) if len(d) else np.zeros((0, 0))


def bands(rng, a):
    a = np.triu(np.tril(scipy.linalg.hessenberg(indefinite(a)) if rng.random() < 0.5 else a, 1), -1)
    return {'dl': np.diag(a, -1), 'd': np.diag(a), 'du': np.diag(a, 1), 'b': right_side(rng, a)}


def definite_bands(rng, a):
    a = scipy.linalg.hessenberg(definite(a))
    return {'d': np.diag(a), 'e': np.diag(a, -1), 'b': right_side(rng, a)}


cases('dgtsv', square, bands, lambda got, dl, d, du, b: solution('b')(got, tridiagonal(dl, d, du), b))
cases('dptsv', square, definite_bands, lambda got, d, e, b: solution('b')(got, tridiagonal(e, d, e), b),
      known=[{'d': [1e-20, 1], 'e': [0], 'b': [1e-20, 1]}])


# Least squares

def fits(x, a, b):
    if not finite(a, b):
        return False
    a, b = exact(a), exact(b)
    if not np.any(b):
        return not np.any(x)
    wanted = eliminate(a.T @ a, a.T @ b)[1]
    return wanted is not None and near(x, wanted, SIX_DIGITS, norm(b) / norm(a))


def fits_with_residual(got, a, b):
    x, rest = np.split(got['b'], [a.shape[1]])
    if not fits(x, a, b):
        return False
    a, b = exact(a), exact(b)
    return abs(norm(exact(rest)) - norm(a @ exact(x) - b)) <= SIX_DIGITS * (norm(b) + norm(a) * norm(exact(x)))


def fits_at_rank(got, a, b, rcond):
    """Short of full rank, x must be that of A cut to the rank that dgelsy gives, by the same choice of columns."""
    rank, x = got['rank'], got['b'][:a.shape[1]]
    if not finite(a, b) or not np.any(a) or not np.any(b):
        return finite(a, b) and not np.any(x)
    scaled = np.ldexp(a, -math.frexp(np.abs(a).max())[1])
    s = np.r_[np.linalg.svd(scaled, compute_uv=False), 0]
    # Its estimate of the condition number is good to a small factor.
    if s[rank] > max(10 * rcond, 1e-15) * s[0] or s[rank - 1] < (rcond / 10 - 1e-15) * s[0]:
        return False
    if rank == a.shape[1]:
        return fits(x, a, b)
    chosen = scipy.linalg.qr(scaled, pivoting=True)[2][:rank]
    a, b = exact(a), exact(b)
    rows = a[:, chosen].T @ a
    weights = eliminate(rows @ rows.T, a[:, chosen].T @ b)[1]
    return weights is not None and near(x, rows.T @ weights, SIX_DIGITS, norm(b) / norm(a))


def is_shortest(got, a, b):
    if not finite(a, b):
        return False
    if not np.any(b):
        return not np.any(got['x'])
    a = exact(a)
    weights = eliminate(a @ a.T, exact(b))[1]
    return weights is not None and near(got['x'], a.T @ weights, SIX_DIGITS)


def constrained(rng, stack):
    p = int(rng.integers(0, min(stack.shape[1], len(stack) - 1) + 1))
    sides = right_side(rng, stack)
    return {'a': stack[p:], 'b': stack[:p], 'c': sides[p:], 'd': sides[:p]}


def fits_constrained(got, a, b, c, d):
    if not finite(a, b, c, d):
        return False
    if not np.any(c) and not np.any(d):
        return not np.any(got['x'])
    (p, n), (a, b, c, d) = b.shape, map(exact, (a, b, c, d))
    wanted = eliminate(np.block([[a.T @ a, b.T], [b, exact(np.zeros((p, p)))]]), np.r_[a.T @ c, d])[1]
    return wanted is not None and near(got['x'], wanted[:n], SIX_DIGITS, norm(c) / norm(a) if p < n else 0)


cases('least_squares', tall, system, lambda got, a, b: fits(got['x'], a, b), 300, SCALED)
cases('dgels', tall, system, fits_with_residual, known=SCALED)
cases('dgelsy', tall, lambda rng, a: {**system(rng, a), 'rcond': rng.choice([1e-8, 1e-12, 1e-30])}, fits_at_rank,
      known=[{'a': np.array([[1.0, 2], [2, 4], [3, 6]]), 'b': np.array([1.0, 0, 2]), 'rcond': 1e-12}])
cases('min_norm_solution', lambda rng: tall(rng)[::-1], system, is_shortest, known=SCALED)
cases('dgglse', tall, constrained, fits_constrained, 250)


# Factors and inverses

def multiplies_to(a, *factors):
    if not finite(a, *factors):
        return False
    factors = [exact(factor) for factor in factors]
    product = np.linalg.multi_dot(factors)
    return near(a, product, ROUNDING * 10) or largest(product - exact(a)) <= 10 * GRAIN


def is_orthonormal(q):
    return np.allclose(q.T @ q, np.eye(q.shape[1]), rtol=0, atol=1e-13)


def is_lu(got, a):
    if a.size == 0:
        return got['pivots'] == []
    packed, k, a = np.array(got['a']), min(a.shape), a.copy()
    for i, pivot in enumerate(got['pivots']):
        a[[i, pivot - 1]] = a[[pivot - 1, i]]
    return multiplies_to(a, np.tril(packed, -1)[:, :k] + np.eye(len(a), k), np.triu(packed)[:k])


def reflected(packed, tau):
    q = np.eye(len(packed))
    for j, factor in enumerate(tau):
        v = np.r_[np.zeros(j), 1, packed[j + 1:, j]]
        q = q - factor * np.outer(q @ v, v)
    return q[:, :len(tau)]


def is_qr(got, a):
    if a.size == 0:
        return got['tau'] == []
    packed = np.array(got['a'])
    q = reflected(packed, got['tau'])
    return is_orthonormal(q) and multiplies_to(a, q, np.triu(packed)[:min(a.shape)])


def reflectors(rng, a):
    return dict(zip(('a', 'tau'), scipy.linalg.qr(a, mode='raw')[0]))


def is_q(got, a, tau):
    if not finite(np.tril(a, -1), tau):
        return False
    q, terms = identity(len(a)), identity(len(a))
    for j, factor in enumerate(exact(tau)):
        v = exact(np.r_[np.zeros(j), 1, a[j + 1:, j]])
        q, terms = q - factor * np.outer(q @ v, v), terms + abs(factor) * np.outer(terms @ abs(v), abs(v))
    return near(got['a'], q[:, :len(tau)], ROUNDING, largest(terms))


def is_cholesky(got, a):
    factor = np.tril(np.reshape(got['a'], a.shape))
    return a.size == 0 or multiplies_to(mirrored(a), factor, factor.T)


def gram(factor):
    factor = exact(np.tril(factor))
    return factor @ factor.T


def inverts(got, a):
    return near(got, eliminate(a, identity(len(a)))[1], SIX_DIGITS)


def factor_alone(key):
    """With finite junk, since it comes back in the reply."""
    return lambda rng, a: {key: lower_factor(rng, a) + np.triu(np.full(a.shape, 7.0), 1)}


def tame(rng, a):
    """A Cholesky factor: its product with its transpose has the singular values of a."""
    u, s, _ = np.linalg.svd(a)
    return np.linalg.qr((u * np.sqrt(s)).T)[1].T


def is_determinant(got, a):
    return finite(a) and near(got['result'], eliminate(exact(a), exact(np.zeros(len(a))))[0], SIX_DIGITS)


cases('dgetrf', any_shape, alone, is_lu, 80, SCALED_ALONE)
cases('dgeqrf', any_shape, alone, is_qr, 80)
cases('dorgqr', tall, reflectors, is_q, 40)
cases('dpotrf', square, lambda rng, a: {'a': np.tril(definite(a))}, is_cholesky, 80, SCALED_ALONE)
cases('dpotrs', square, lambda rng, a: {'l': with_junk(rng, tame(rng, a)), 'b': right_side(rng, definite(a))},
      lambda got, l, b: finite(np.tril(l), b) and np.all(np.diag(l)) and solves(gram(l), exact(b), got['b']))
cases('dpotri', square, lambda rng, a: {'l': tame(rng, a)},
      lambda got, l: finite(np.tril(l)) and inverts(mirrored(np.reshape(got['l'], l.shape)), gram(l)), 100)
cases('dtrtri', square, factor_alone('a'),
      lambda got, a: finite(np.tril(a)) and inverts(np.tril(np.reshape(got['a'], a.shape)), exact(np.tril(a))), 100)
cases('inverse', square, alone, lambda got, a: finite(a) and inverts(got['result'], exact(a)), known=SCALED_ALONE)
cases('determinant', square, alone, is_determinant, 400,
      [*SCALED_ALONE, {'a': np.arange(1.0, 10).reshape(3, 3)}, {'a': np.array([[0.0, 0], [0.3, 1]])}])


# Eigenvalues, singular values and norms

def normalized(a):
    """A power of two, and a divided by it."""
    power = math.frexp(max(np.abs(a.real).max(initial=0), np.abs(a.imag).max(initial=0)))[1]
    scaled = np.ldexp(a.real, -power)
    return power, scaled + 1j * np.ldexp(a.imag, -power) if np.iscomplexobj(a) else scaled


def has_spectrum(w, a, compute=np.linalg.eigvalsh):
    if not finite(a):
        return False
    power, a = normalized(a)
    return near(w, exact(compute(a)) * Fraction(2) ** power, ROUNDING) if a.size else w == []


def is_eigensystem(w, vectors, a):
    if not has_spectrum(w, a):
        return False
    vectors = np.reshape(vectors, a.shape)
    return a.size == 0 or is_orthonormal(vectors) and multiplies_to(a, vectors, np.diag(w), vectors.T)


def is_svd(got, a):
    u, vt = np.array(got['u']), np.array(got['vt'])
    return (has_spectrum(got['s'], a, scipy.linalg.svdvals) and is_orthonormal(u) and is_orthonormal(vt.T)
            and multiplies_to(a, u, np.diag(got['s']), vt))


def hermitian(rng, a):
    a = np.tril(a * np.exp(2j * np.pi * rng.random(a.shape)), -1) + np.diag(np.diag(a)) / 2
    return {'a': a + a.conj().T}


def is_hermitian_spectrum(got, a):
    scaled = normalized(a)[1]
    return has_spectrum(got['result'], a) and np.abs(scaled - scaled.conj().T).max() < 2e-12


def count_below(a, b, shift):
    """The eigenvalues of A x = w B x below the shift, by the signs of the pivots of A - shift B."""
    rest, count = a - shift * b, 0
    while len(rest):
        count += rest[0, 0] < 0
        rest = rest[1:, 1:] - np.outer(rest[1:, 0], rest[0, 1:]) / rest[0, 0]
    return count


def is_pencil(got, a, b):
    a, b = mirrored(a), mirrored(b)
    if not finite(a, b) or not np.any(a):
        return finite(a, b) and not np.any(got['w'])
    a, b, w, vectors = map(exact, (a, b, got['w'], got['a']))
    margin = SIX_DIGITS * largest(w) + GRAIN
    return (all(count_below(a, b, each - margin) <= i < count_below(a, b, each + margin) for i, each in enumerate(w))
            and largest(vectors.T @ b @ vectors - identity(len(w))) <= SIX_DIGITS
            and largest(vectors.T @ a @ vectors - np.diag(w)) <= margin)


def matches(got, wanted, allowed):
    """Whether they can be paired so that each is within what `allowed` gives for the wanted one."""
    far = np.array([[abs(mpmath.mpc(x) - y) > allowed(y) for y in wanted] for x in got], dtype=float)
    return len(got) == len(wanted) and not far[linear_sum_assignment(far)].any()


def has_eigenvalues(w, a):
    if not finite(a) or a.size == 0:
        return a.size == len(w) == 0
    power, scaled = normalized(a)
    values, vectors = np.linalg.eig(scaled)
    if is_triangular(a):
        wanted = [mpmath.mpf(each) for each in np.diag(a)]
    elif np.linalg.cond(vectors) < 1e3 * np.abs(values).max():
        wanted = [mpmath.mpc(each) * mpmath.ldexp(1, power) for each in values]
    else:
        spread = np.log10(np.abs(a).max()) - np.log10(np.abs(a[a != 0]).min())
        with mpmath.workdps(60 + int(spread)):
            wanted = mpmath.eig(mpmath.matrix(a.tolist()), right=False)
    margin = 1e-6 * largest(wanted) + 1e-322
    # mpmath cannot give the exact zeros of a nilpotent matrix.
    if not np.any(w):
        return not np.any(np.linalg.matrix_power(exact(a), len(a))) or largest(wanted) < 1e-322
    return matches(w, wanted, lambda _: margin)


def is_general_eigensystem(got, a):
    w, vr = np.array(got['wr']) + 1j * np.array(got['wi']), np.reshape(got['vr'], a.shape)
    if not has_eigenvalues(w, a):
        return False
    vectors = vr.astype(complex)
    for j in np.flatnonzero(w.imag > 0):
        vectors[:, j] = vr[:, j] + 1j * vr[:, j + 1]
        vectors[:, j + 1] = vectors[:, j].conj()
    power, a = normalized(a)
    w = np.ldexp(w.real, -power) + 1j * np.ldexp(w.imag, -power)
    return (np.allclose(np.linalg.norm(vectors, axis=0), 1, rtol=1e-13)
            and np.allclose(a @ vectors, vectors * w, rtol=0, atol=1e-13 + np.ldexp(1e-322, -power)))


def defective(rng, a):
    """One in eight of the awkward ones becomes a Jordan block in disguise."""
    if np.linalg.cond(a) < 1e4 or rng.random() > 1 / 8:
        return {'a': a}
    basis = graded(rng, *a.shape, 1)
    return {'a': basis @ (np.eye(len(a)) * rng.integers(3) + np.eye(len(a), k=1)) @ np.linalg.inv(basis)}


def is_condition(got, a):
    if not finite(a):
        return False
    ratio = np.linalg.cond(normalized(a)[1])
    if ratio > 1e4:
        with mpmath.workdps(40):
            s = mpmath.svd_r(mpmath.matrix(a.tolist()), compute_uv=False)
            ratio = max(s) / min(s) if min(s) else math.inf
    return abs(got['result'] / ratio - 1) <= 1e-6


def symmetric(rng, a):
    return {'a': with_junk(rng, a)}


def few(rng):
    return (size(rng, 4),) * 2


cases('dsyev', square, symmetric, lambda got, a: is_eigensystem(got['w'], got['a'], mirrored(a)), 80)
cases('dsyev_values', square, symmetric, lambda got, a: has_spectrum(got['w'], mirrored(a)))
cases('hermitian_eigenvalues', square, hermitian, is_hermitian_spectrum)
cases('dstev', square, lambda rng, a: {'d': np.diag(a), 'e': np.diag(a, 1)},
      lambda got, d, e: is_eigensystem(got['d'], got['z'], tridiagonal(e, d, e)), 80)
cases('dsygv', few, lambda rng, a: {'a': with_junk(rng, plain(rng, *a.shape)), 'b': with_junk(rng, definite(a))},
      is_pencil, 100)
cases('dgesvd', any_shape, alone, is_svd, 80)
cases('dgeevx', few, defective, is_general_eigensystem, known=SCALED_ALONE)
cases('eigenvalues', few, defective, lambda got, a: has_eigenvalues(got['result'], a), known=SCALED_ALONE)
cases('condition_number', any_shape, alone, is_condition, 100)

for suffix, measure in {
    'frobenius': norm,
    'one': lambda a: largest(abs(a).sum(axis=0)),
    'infinity': lambda a: largest(abs(a).sum(axis=1)),
    'max': largest,
}.items():
    cases(f'dlange_{suffix}', any_shape, alone,
          lambda got, a, measure=measure: finite(a) and near(got['result'], measure(exact(a)), ROUNDING))


@sweep('roots')
def _(rng):
    def make():
        return {'coefficients': plain(rng, size(rng, 8) + 1)}

    def hard():
        n, kind = size(rng, 5) + 1, rng.integers(4)
        if kind == 0:
            return {'coefficients': rng.normal(size=n) * 10 ** rng.uniform(-15, 15, n) * (rng.random(n) < 0.8)}
        zeros = [rng.integers(-2, 3, n), rng.normal(size=n) * 10 ** rng.uniform(-12, 12, n),
                 1 + rng.normal(size=n) * 10 ** rng.uniform(-8, 0, n)][kind - 1]
        return {'coefficients': np.poly(zeros)[::-1].astype(float)}

    def agrees(row, reply):
        """Weierstrass's iteration, started beside the answer, finds all the roots at once."""
        if not finite(row['coefficients']):
            return False
        c = np.trim_zeros(np.asarray(row['coefficients'], dtype=float), 'f')[::-1]
        got = [z for z in reply['result'] if z]
        if len(reply['result']) != len(row['coefficients']) - 1 or len(got) != len(c) - 1:
            return False
        with mpmath.workdps(50):
            c = [mpmath.mpf(each) / c[0] for each in c]
            zs = [z * (1 + 1e-9 * mpmath.expj(i + 1)) for i, z in enumerate(got)]
            for _ in range(200):
                moved = 0
                for i, z in enumerate(zs):
                    step = mpmath.polyval(c, z) / mpmath.fprod(z - y for j, y in enumerate(zs) if j != i)
                    zs[i], moved = z - step, max(moved, abs(step / z))
                if moved < 1e-12:
                    return not got or matches(got, zs, lambda z: 1e-6 * abs(z))
        return False

    known = [{'coefficients': c} for c in ([1, -2, 1], [0, 0, 3], [0, -1, 0, 1], [-2e9, 3e9, -1e9, 1])]
    return [*known, *(make() for _ in times(150))], [*(hard() for _ in times(250)), *spoiled(rng, make, 100)], agrees
