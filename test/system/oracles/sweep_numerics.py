"""gsl-numerics, against NumPy, SciPy and mpmath."""
import math

import mpmath
import numpy as np
from scipy.interpolate import CubicSpline

from sweep import NOT_FINITE, close, sweep, times

mp = mpmath.mp.clone()
mp.prec = 2300

# A few of the steps in which the smallest floats go.
TINY = 2e-323


def exact(values):
    return [mp.mpf(float(value)) for value in values]


def tables(rng, least):
    def row(xs, ys):
        at = rng.integers(len(xs) - 1)
        share = rng.choice([0, 1, *rng.random(6)])
        return {'xs': xs, 'ys': ys, 'x': np.clip((1 - share) * xs[at] + share * xs[at + 1], xs[0], xs[-1])}

    def usual():
        n = rng.integers(least, 30)
        xs = (np.cumsum(10 ** rng.uniform(-1, 1, n)) + rng.normal(0, 100)) * 10 ** rng.uniform(-4, 4)
        return row(xs, rng.normal(rng.choice([0, 100]), 1, n) * 10 ** rng.uniform(-4, 4))

    def wild(n):
        if rng.random() < 0.4:
            return rng.uniform(-1, 1, n) * 10 ** rng.uniform(-322, 308)
        return rng.choice([-1, 1], n) * 10 ** (rng.uniform(-1, 1, n) * rng.choice([3, 10, 30, 308]))

    edges = []
    for _ in times(250):
        xs = np.sort(wild(rng.integers(least, 8)))
        edges += [row(xs, wild(len(xs))), row(xs, 0.3 * xs + 1)]
    good = {'xs': [0, 1, 2], 'ys': [1, 5, 2], 'x': 0.5}
    edges += [{**good, 'x': x} for x in (-1e-300, 2.0000001, *NOT_FINITE)]
    edges += [{**good, name: [0, 1, bad]} for name in ('xs', 'ys') for bad in NOT_FINITE]
    edges += [{**good, 'xs': xs} for xs in ([0, 1, 1], [2, 1, 0], [0, 2], [-1e308, 0, 1e308])]
    edges += [{'xs': [0.5] * n, 'ys': [1] * n, 'x': 0.5} for n in (0, 1)]
    return [usual() for _ in times(300)], edges


def locate(arguments):
    """The points, x and its interval; or nothing, if there is no answer."""
    xs, ys, x = exact(arguments['xs']), exact(arguments['ys']), mp.mpf(float(arguments['x']))
    if len(xs) == len(ys) > 1 and all(a < b for a, b in zip(xs, xs[1:])) and xs[0] <= x <= xs[-1]:
        return xs, ys, x, max(at for at in range(len(xs) - 1) if xs[at] <= x)
    return None


@sweep('interpolate')
def _(rng):
    """Exact at the points, and elsewhere right to 1e-15 of the larger neighbour."""
    def agrees(arguments, reply):
        if not (place := locate(arguments)):
            return False
        xs, ys, x, at = place
        wanted = ys[at] + (ys[at + 1] - ys[at]) * (x - xs[at]) / (xs[at + 1] - xs[at])
        if x in xs:
            return reply['result'] == ys[xs.index(x)]
        return abs(reply['result'] - wanted) <= TINY + 1e-15 * max(abs(ys[at]), abs(ys[at + 1]))

    return *tables(rng, 2), agrees


def natural_spline(xs, ys, x, at):
    n = len(xs)
    gaps = [b - a for a, b in zip(xs, xs[1:])]
    slopes = [(b - a) / gap for a, b, gap in zip(ys, ys[1:], gaps)]
    ratios, bends = [0] * n, [0] * n
    for k in range(1, n - 1):
        pivot = 2 * (gaps[k - 1] + gaps[k]) - gaps[k - 1] * ratios[k - 1]
        ratios[k], bends[k] = gaps[k] / pivot, (6 * (slopes[k] - slopes[k - 1]) - gaps[k - 1] * bends[k - 1]) / pivot
    for k in range(n - 2, 0, -1):
        bends[k] -= ratios[k] * bends[k + 1]
    t = (x - xs[at]) / gaps[at]
    return sum(s * ys[k] + (s**3 - s) * bends[k] * gaps[at] ** 2 / 6 for s, k in ((1 - t, at), (t, at + 1)))


@sweep('spline')
def _(rng):
    """To 1e-9 of the value or of the largest y. SciPy also judges the ordinary tables; the others are beyond it."""
    def agrees(arguments, reply):
        if not (place := locate(arguments)):
            return False
        wanted, height = natural_spline(*place), max(map(abs, place[1]))
        if id(arguments) in usual:
            curve = CubicSpline(arguments['xs'], arguments['ys'], bc_type='natural')
            if not close(reply['result'], curve(arguments['x']), 1e-9, 1e-9 * float(height)):
                return False
        return abs(reply['result'] - wanted) <= TINY + 1e-9 * max(abs(wanted), height)

    ordinary, edges = tables(rng, 3)
    usual = set(map(id, ordinary))
    return ordinary, edges, agrees


def transform(name, function):
    @sweep(name)
    def _(rng):
        """To 1e-13 of the largest element of the answer."""
        def signal(n):
            return rng.normal(size=n) + 1j * rng.normal(size=n) if n % 3 else rng.normal(5, 1, n)

        def agrees(arguments, reply):
            x = np.array(arguments['x'], complex)
            # Scaled, so that NumPy neither overflows nor underflows.
            power = int(np.clip(np.frexp(np.max(np.abs([x.real, x.imag])))[1], -1000, 1000))
            wanted = function(x * 2.0**-power)
            slack = 1e-13 * np.max(np.abs(wanted)) + TINY * len(x) * 2.0**-power
            return close(np.array(reply['result']) * 2.0**-power, wanted, 0, slack)

        lengths = [*range(1, 131), *[rng.integers(131, 1500) for _ in times(20)], 199, 211, 4096, 4999, 2 * 23003]
        edges = [signal(rng.integers(1, 20)) * 10 ** rng.uniform(-323, 307) for _ in times(100)]
        edges += [signal(211) * size for size in (1e-320, 1e-300, 1e300, 1e306)]
        edges += [[], [1e308] * 4, [0] * 5, *[[1, bad, 2] for bad in NOT_FINITE], [complex(1, math.nan)]]
        return [{'x': signal(n)} for n in lengths], [{'x': x} for x in edges], agrees


transform('fft', np.fft.fft)
transform('ifft', np.fft.ifft)

quick = mpmath.mp.clone()
quick.prec = 200


def stairs(x):
    whole = quick.floor(x)
    return whole * (whole - 1) / 2 + whole * (x - whole)


# Each integrand's antiderivative, its magnitude, and where it is integrable.
EVERYWHERE = (-math.inf, math.inf)
SMOOTH = {
    'sin': (lambda x: -quick.cos(x), np.sin, EVERYWHERE),
    'cos': (quick.sin, np.cos, EVERYWHERE),
    'exp': (quick.exp, np.exp, EVERYWHERE),
    'atan': (lambda x: x * quick.atan(x) - quick.log1p(x * x) / 2, np.arctan, EVERYWHERE),
    'tanh': (lambda x: quick.log(quick.cosh(x)), np.tanh, EVERYWHERE),
    'fabs': (lambda x: x * abs(x) / 2, np.abs, EVERYWHERE),
    'cbrt': (lambda x: 0.75 * quick.cbrt(abs(x)) ** 4, np.cbrt, EVERYWHERE),
    'sqrt': (lambda x: 2 * quick.sqrt(x) ** 3 / 3, np.sqrt, (0, math.inf)),
    'log': (lambda x: x * quick.log(x) - x if x else x, np.log, (0, math.inf)),
}
ROUGH = {
    'floor': (stairs, np.floor, EVERYWHERE),
    'tan': (lambda x: -quick.log(quick.cos(x)), np.tan, (-math.pi / 2, math.pi / 2)),
    'asin': (lambda x: x * quick.asin(x) + quick.sqrt(1 - x * x), np.arcsin, (-1, 1)),
}


@sweep('integrate')
def _(rng):
    """To 1e-9 of the integral, or 1e-12 of the integral of the magnitude where the two signs cancel."""
    def agrees(arguments, reply):
        a, b = arguments['a'], arguments['b']
        low, high = min(a, b), max(a, b)
        if arguments['f'] not in known or not math.isfinite(high - low):
            return False
        primitive, function, (start, end) = known[arguments['f']]
        if arguments['f'] == 'tan':
            turns = round(low / math.pi) * quick.pi
            start, end, a, b = start + turns, end + turns, a - turns, b - turns
        if a == b or low < start or high > end:
            return a == b and reply['result'] == 0
        with quick.workprec(200 - 2 * min(0, math.frexp(high - low)[1])):
            wanted = primitive(quick.mpf(b)) - primitive(quick.mpf(a))
        magnitude = (high - low) * np.mean(np.abs(function(low + (high - low) * np.linspace(0.005, 0.995, 100))))
        return abs(reply['result'] - wanted) <= max(1e-9 * abs(wanted), 1e-12 * magnitude, TINY)

    def row(f, a, b):
        return {'f': f, 'a': float(a), 'b': float(b)}

    known = SMOOTH | ROUGH
    ordinary, edges = [], []
    for f, (_, _, (start, _)) in SMOOTH.items():
        limits = [rng.uniform(max(start, -1), 1, 2) * 10 ** rng.uniform(-2, 2) for _ in times(40)]
        ordinary += [row(f, *both) for both in [*limits, (0, 1), (0, 2 * math.pi), (max(start, -3), 3)]]
    for f in known:
        edges += [row(f, *rng.uniform(-1, 1, 2) * 10 ** rng.uniform(-1, 2)) for _ in times(30 if f in ROUGH else 5)]
        edges += [row(f, *rng.choice([-1, 1], 2) * 10 ** (rng.uniform(-k, k, 2))) for k in (8, 300) for _ in times(5)]
        edges += [row(f, *both) for both in [(1, 1), (0, 0), (0, 1.001), (-1, 1), (0, math.pi), (-1e9, 0)]]
        edges += [row(f, 1e15, 1e15 + 1), row(f, 1e9, 1e9 + 1)]
    edges += [row('sin', 0, bad) for bad in NOT_FINITE]
    edges += [row(f, a, 1) for f in ('tgamma', 'pow', 'nothing') for a in (0, -0.5, -1.5)]
    return ordinary, edges, agrees
