"""gsl-polynomials, against mpmath. Values and roots must be right to 1e-9 of themselves, however they cancel."""
import itertools
import math

import mpmath
import numpy as np

from sweep import NOT_FINITE, sweep, times

mp = mpmath.mp.clone()
mp.prec = 4000

RELATIVE = 1e-9
# Among the smallest floats, which have few digits.
TINY = 1e-319


def exact(values):
    return [mp.mpf(float(value)) for value in values]


def near(got, wanted, relative=RELATIVE, absolute=0):
    return mp.isfinite(wanted) and abs(got - wanted) <= max(relative * abs(wanted), absolute, TINY)


def wild(rng, n, decades=None):
    decades = decades or rng.choice([3, 20, 150, 308])
    return rng.choice([-1, 1, -1, 1, 0], n) * 10 ** rng.uniform(-decades, decades, n)


def evaluations(rng):
    def usual():
        n = rng.integers(1, 12)
        if rng.random() < 0.5:
            parts = rng.choice([1, 4])
            return {'c': rng.integers(-9, 10, n) / parts, 'x': rng.integers(-9, 10) / parts}
        return {'c': rng.normal(size=n) * 10 ** rng.uniform(-3, 3), 'x': rng.normal() * 10 ** rng.uniform(-2, 2)}

    def at_root():
        roots = rng.normal(size=rng.integers(1, 5)).repeat(rng.integers(1, 4))
        return {'c': np.poly(roots)[::-1], 'x': roots[0] + 10 ** rng.uniform(-17, 0)}

    edges = [at_root() for _ in times(200)]
    edges += [{'c': wild(rng, rng.integers(1, 7)), 'x': wild(rng, 1)[0]} for _ in times(400)]
    edges += [{'c': c, 'x': x} for c in ([], [2], [1, 2], *[[1, bad] for bad in NOT_FINITE]) for x in (0, *NOT_FINITE)]
    edges += [{'c': [0] * n + [5e-324], 'x': 1.4} for n in (100, 170, 171)]
    edges += [{'c': [0, 0, 1e100, -1e270], 'x': 1e-170}, {'c': [1, 1e20, -1e20], 'x': 1}]
    return [usual() for _ in times(1000)], edges


@sweep('gsl_poly_eval')
def _(rng):
    return *evaluations(rng), lambda a, reply: near(reply['result'], mp.polyval(exact(a['c'])[::-1], float(a['x'])))


@sweep('gsl_poly_eval_derivs')
def _(rng):
    def agrees(arguments, reply):
        c, wanted = exact(arguments['c']), []
        while c:
            wanted.append(mp.polyval(c[::-1], float(arguments['x'])))
            c = [power * value for power, value in enumerate(c)][1:]
        return all(near(*both) for both in zip(reply['out']['derivatives'], wanted, strict=True))

    return *evaluations(rng), agrees


def named(rows):
    return [dict(zip('abc', map(float, row))) for row in rows]


def spoiled():
    return [np.roll([bad, 1, -2], at) for bad in [*NOT_FINITE, 1e51] for at in range(3)]


def found(reply):
    return [reply['out'][f'x{index}'] for index in range(reply['result'])]


def close_roots(rng, n):
    roots = rng.normal(size=n) * 10 ** rng.uniform(-5, 5)
    roots[1:rng.integers(2, n + 1)] = roots[0] * (1 + 10 ** rng.uniform(-17, -1))
    return np.poly(roots) * (1 + rng.normal(size=n + 1) * rng.choice([0, 1e-16, 1e-12]))


@sweep('gsl_poly_solve_quadratic')
def _(rng):
    def agrees(arguments, reply):
        a, b, c = exact(arguments.values())
        d = b * b - 4 * a * c
        wanted = [-c / b] if a == 0 else [] if d < 0 else sorted((s * mp.sqrt(d) - b) / (2 * a) for s in (-1, 1))
        return reply['result'] == len(wanted) and all(map(near, found(reply), wanted))

    ordinary = [rng.normal(size=3) * 10 ** rng.uniform(-3, 3, 3) for _ in times(1000)]
    ordinary += [row for row in itertools.product(range(-4, 5), repeat=3) if row[0] or row[1]]
    edges = [close_roots(rng, 2) for _ in times(500)] + [wild(rng, 3) for _ in times(1000)] + spoiled()
    edges += [rng.normal(size=3) * 10 ** rng.uniform(-323, -100) for _ in times(300)] + [[0, 0, 0], [0, 0, 1]]
    return named(ordinary), named(edges), agrees


@sweep('gsl_poly_solve_cubic')
def _(rng):
    """A root of exactly 0 may be off by 1e-14 of the next smallest."""
    def agrees(arguments, reply):
        a, b, c = exact(arguments.values())
        d = 18 * a * b * c - 4 * a**3 * c + (a * b) ** 2 - 4 * b**3 - 27 * c * c
        got = found(reply)
        if len(got) != (1 if d < 0 else 3) or got != sorted(got):
            return False
        if d == 0:
            double = -a / 3 if a * a == 3 * b else (9 * c - a * b) / (2 * (a * a - 3 * b))
            wanted = sorted([double, double, -a - 2 * double])
            return all(near(x, w, absolute=0 if w else 1e-14 * abs(a)) for x, w in zip(got, wanted))
        # Simple roots are right if the cubic changes sign across each, in intervals that do not meet.
        zero = 1e-14 * abs(b) / (abs(a) + mp.sqrt(abs(b))) if c == 0 else 0
        reaches = [2 * zero if abs(x) <= zero and zero else RELATIVE * abs(x) + TINY for x in exact(got)]
        ends = [x + side * reach for x, reach in zip(exact(got), reaches) for side in (-1, 1)]
        values = [mp.polyval([1, a, b, c], x) for x in ends]
        return ends == sorted(ends) and all(low * high <= 0 for low, high in zip(values[::2], values[1::2]))

    ordinary = [rng.normal(size=3) * 10 ** rng.uniform(-2, 2, 3) for _ in times(1000)]
    ordinary += [np.poly(rng.normal(size=3) * 10 ** rng.uniform(-3, 3))[1:] for _ in times(500)]
    ordinary += [np.poly(roots)[1:] for roots in itertools.combinations_with_replacement(np.arange(-8, 9) / 2, 3)]
    ordinary += list(itertools.product(range(-3, 4), repeat=3))
    edges = [close_roots(rng, 3)[1:] for _ in times(500)] + [wild(rng, 3) for _ in times(1000)] + spoiled()
    edges += [np.poly(wild(rng, 3, rng.choice([4, 8, 16])))[1:] for _ in times(1000)] + [[-1e9, 3e9, -2e9]]
    edges += [np.poly(rng.integers(-k, k, 2)[[0, 0, 1]])[1:] for k in (30, 300, 30000) for _ in times(50)]
    edges += [np.poly(rng.normal(size=3) * 10 ** rng.uniform(-110, -30))[1:] for _ in times(200)]
    return named(ordinary), named(edges), agrees


def differences(xs, ys):
    column, wanted = exact(ys), []
    xs = exact(xs)
    for k in range(1, len(xs) + 1):
        wanted.append(column[0])
        column = [(column[j + 1] - column[j]) / (xs[j + k] - xs[j]) for j in range(len(column) - 1)]
    return wanted


def points(rng, n):
    xs = (np.cumsum(rng.uniform(0.3, 1, n)) + rng.normal(0, 5)) * 10 ** rng.uniform(-2, 2)
    ys = rng.normal(size=n) if rng.random() < 0.5 else np.sin(xs / np.max(np.abs(xs)))
    order = rng.permutation(n) if rng.random() < 0.3 else np.arange(n)
    return {'xs': xs[order], 'ys': ys[order]}


@sweep('gsl_poly_dd_init')
def _(rng):
    """To 1e-6 of dd[k], or of the largest y over the k-th power of the span: high differences are mostly rounding."""
    def agrees(arguments, reply):
        xs, ys = exact(arguments['xs']), exact(arguments['ys'])
        span, height = max(xs) - min(xs), max(map(abs, ys))
        return len(set(xs)) == len(xs) and all(
            near(got, wanted, 1e-6, 1e-6 * height / span**k)
            for k, (got, wanted) in enumerate(zip(reply['out']['dd'], differences(xs, ys), strict=True))
        )

    def clustered():
        n = rng.integers(3, 8)
        xs = rng.integers(0, 3, n) + rng.normal(size=n) * 10 ** rng.uniform(-14, -1)
        return {'xs': xs, 'ys': np.exp(xs)}

    edges = [points(rng, rng.integers(10, 30)) for _ in times(30)] + [clustered() for _ in times(200)]
    edges += [{'xs': wild(rng, n), 'ys': wild(rng, n)} for _ in times(100) for n in (2, 3, 5)]
    edges += [{'xs': [], 'ys': []}, {'xs': [1, 2, 1], 'ys': [1, 2, 3]}]
    edges += [{'xs': [0, 1], 'ys': [1, 2], name: [1, bad]} for name in ('xs', 'ys') for bad in NOT_FINITE]
    return [points(rng, rng.integers(1, 10)) for _ in times(200)], edges, agrees


@sweep('gsl_poly_dd_eval')
def _(rng):
    def agrees(arguments, reply):
        wanted = 0
        for dd, node in zip(exact(arguments['dd'])[::-1], exact(arguments['xs'])[::-1]):
            wanted = dd + (float(arguments['x']) - node) * wanted if wanted else dd
        return near(reply['result'], wanted)

    def fitted(n):
        given = points(rng, n)
        xs = given['xs']
        return {'dd': [float(dd) for dd in differences(**given)], 'xs': xs, 'x': rng.uniform(min(xs), max(xs))}

    edges = [fitted(rng.integers(20, 50)) for _ in times(10)]
    edges += [{'dd': wild(rng, n), 'xs': wild(rng, n), 'x': wild(rng, 1)[0]} for _ in times(150) for n in (2, 3, 5)]
    edges += [{'dd': [0.3, -1], 'xs': [0.1, 1], 'x': x} for x in (0.4, 0.4 + 1e-12, math.nan, math.inf)]
    return [fitted(rng.integers(1, 10)) for _ in times(200)], [*edges, {'dd': [], 'xs': [], 'x': 0}], agrees
