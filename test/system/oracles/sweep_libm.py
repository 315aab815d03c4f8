"""The math library, against mpmath and exact fractions. NumPy and Python would only call the same library again.

Functions with an exact answer have no tolerance. The others must be within a relative 1e-14, or the least normal double;
a complex answer is judged by its magnitude. At an infinity or a NaN, a finite answer must be the limit, or C's convention.
"""
import itertools
import math
import sys
from fractions import Fraction

import mpmath as mp
import numpy as np
from scipy import special as sp

from sweep import NOT_FINITE, sweep, times

RELATIVE = 1e-14
LEAST = sys.float_info.min
GREATEST = sys.float_info.max
SIZES = [0.0, 5e-324, 1e-310, 1e-300, 1e-100, 1e-17, 1e-8, 0.49999999999999994, 0.5, 1 - 1e-16, 1.0, 1 + 3e-16, 1.5, math.pi / 2, 2.0,
         2.404825557695773, 2.4570247382208006, 2.5, 3.0, math.pi, 27.0, 170.5, 171.7, 709.7, 710.3, 745.0, 1024.0, 2.0 ** 52 - 0.5,
         2.0 ** 53, 9.2e18, 2.0 ** 63, 1e22, 1e300, GREATEST]
ANY = [*SIZES, *(-x for x in SIZES), *NOT_FINITE]
FEW = [0.0, -0.0, 5e-324, 1e-300, 0.5, 1.0, -1.0, 2.0, -3.0, 1e22, -1e300, GREATEST, *NOT_FINITE]
EXPONENTS = [0, 1, -1, 1023, 1024, -1074, -1075, 2100, -2100, 2 ** 31 - 1, -2 ** 31, 2 ** 32, 2 ** 63 - 1, -2 ** 63, 0.5]


def within(low, high):
    """Half are spread evenly, and half over the decades toward zero."""
    def draw(rng):
        x = rng.uniform(low, high)
        return x * 10 ** rng.uniform(-12, 0) if low <= 0 and rng.random() < 0.5 else x
    return draw


def anywhere(rng):
    return 10 ** rng.uniform(-323, 308) * (1 if rng.random() < 0.5 else -1)


def quarters(rng):
    return int(rng.integers(-400, 400)) / 4 if rng.random() < 0.3 else within(-1e6, 1e6)(rng)


def check(name, agrees, count=400, **parameters):
    """Each parameter is (how to draw an ordinary value, its edges). `agrees` takes the reply and then the arguments."""
    @sweep(name)
    def make(rng):
        draws, edges = zip(*parameters.values())
        ordinary = [[draw(rng) for draw in draws] for _ in times(count)]
        extreme = list(itertools.product(*edges))
        extreme += [[anywhere(rng) if isinstance(edge[0], float) else draw(rng) for draw, edge in parameters.values()] for _ in times(count / 4)]
        rows = ([dict(zip(parameters, row)) for row in part] for part in (ordinary, extreme))
        return *rows, mp.workdps(40)(lambda arguments, reply: agrees(reply, *arguments.values()))


def near(got, wanted, relative=RELATIVE, absolute=0):
    return mp.isfinite(wanted) and abs(got - wanted) <= max(relative * abs(wanted), absolute, LEAST)


def about(exact):
    return lambda reply, *values: near(reply['result'], exact(*map(mp.mpf, values)))


def exactly(wanted):
    return lambda reply, *values: reply['result'] == wanted(*values)


def capped(function, limit):
    """For a function that is constant to a double beyond the limit, where mpmath is slow."""
    return lambda x: function(max(-limit, min(limit, x)))


POSITIVE, REAL, SMALL, UNIT = within(0, 1e6), within(-1e6, 1e6), within(-30, 30), within(-1, 1)
for name, exact, draw in [
    ('sqrt', mp.sqrt, POSITIVE), ('cbrt', lambda x: mp.sign(x) * mp.cbrt(abs(x)), REAL),
    ('exp', capped(mp.exp, 1e4), within(-700, 700)), ('exp2', capped(lambda x: 2 ** x, 1e4), within(-1000, 1000)),
    ('exp10', capped(lambda x: 10 ** x, 1e4), within(-300, 300)), ('expm1', capped(mp.expm1, 1e4), SMALL),
    ('log', mp.log, POSITIVE), ('log2', lambda x: mp.log(x, 2), POSITIVE), ('log10', mp.log10, POSITIVE), ('log1p', mp.log1p, within(-1, 10)),
    ('sin', mp.sin, REAL), ('cos', mp.cos, REAL), ('tan', mp.tan, REAL), ('asin', mp.asin, UNIT), ('acos', mp.acos, UNIT), ('atan', mp.atan, SMALL),
    ('sinh', mp.sinh, SMALL), ('cosh', mp.cosh, SMALL), ('tanh', capped(mp.tanh, 1e4), SMALL),
    ('asinh', mp.asinh, REAL), ('acosh', mp.acosh, within(1, 100)), ('atanh', mp.atanh, UNIT),
    ('erf', capped(mp.erf, 100), within(-6, 6)), ('erfc', capped(mp.erfc, 100), within(-6, 27)), ('tgamma', mp.gamma, within(-170, 170)),
]:
    check(name, about(exact), x=(draw, ANY))

check('sincos', lambda reply, x: near(reply['out']['sin'], mp.sin(x)) and near(reply['out']['cos'], mp.cos(x)), x=(REAL, ANY))
check('lgamma', lambda reply, x: near(reply['result'], mp.re(mp.loggamma(x))) and reply['out']['sign'] == (1 if x > 0 else (-1) ** math.floor(x)),
      x=(within(-200, 1000), ANY))


def bessel(exact, fast, relative):
    """Where the function oscillates, the tolerance is relative to the height of its waves."""
    def agrees(reply, n, x):
        got = reply['result']
        if math.isinf(x):
            return got == 0
        height = math.sqrt(2 / math.pi) / math.sqrt(abs(x)) if abs(x) > max(abs(n), 0.5) else 0
        if abs(x) < 1e6 and near(got, fast(n, x), relative, relative * height):
            return True
        signs = (-1) ** (n % 2) if (n < 0) != (x < 0) else 1
        return near(got, signs * exact(abs(n), abs(mp.mpf(x)), maxprec=60000, maxterms=10 ** 6), relative, relative * height)
    return agrees


def bessel_order(rng):
    return int(rng.integers(-50, 51))


for kind, exact, fast, low in [('j', mp.besselj, sp.jv, -200), ('y', mp.bessely, sp.yv, 0.01)]:
    for n in (0, 1):
        check(f'{kind}{n}', lambda reply, x, n=n, agrees=bessel(exact, fast, RELATIVE): agrees(reply, n, x), x=(within(low, 200), ANY))
    check(f'{kind}n', bessel(exact, fast, 1e-10), n=(bessel_order, [0, 1, -1, 2, 33, 34, 1000, -9999, 10000, 10001, -2 ** 31, 0.5]),
          x=(within(low, 200), [*FEW, 1e-9, 2.404825557695773, 900.0, 9990.0, 10000.0, 2e4, 1e5]))


def away(x):
    return math.floor(abs(Fraction(x)) + Fraction(1, 2)) * (1 if x > 0 else -1)


def neighbour(x, y):
    """By the order of the bits."""
    if x == y:
        return y
    if x == 0:
        return math.copysign(5e-324, y)
    return (np.float64(x).view(np.int64) + (1 if (y > x) == (x > 0) else -1)).view(np.float64)


def binade(x):
    return mp.frexp(x)[1] - 1


for name, wanted in [
    ('fabs', abs), ('ceil', lambda x: math.ceil(Fraction(x))), ('floor', lambda x: math.floor(Fraction(x))), ('trunc', int),
    ('round', away), ('lround', away), *((name, lambda x: round(Fraction(x))) for name in ('roundeven', 'rint', 'nearbyint', 'lrint')),
    ('nextup', lambda x: neighbour(x, math.inf)), ('nextdown', lambda x: neighbour(x, -math.inf)),
    ('logb', binade), ('ilogb', binade), ('significand', lambda x: 2 * mp.frexp(x)[0]),
]:
    check(name, exactly(wanted), x=(quarters, ANY))

check('frexp', lambda reply, x: (reply['result'], reply['out']['exponent']) == mp.frexp(x), x=(quarters, ANY))
check('modf', lambda reply, x: (reply['result'], reply['out']['whole']) == (x - int(x), int(x)), x=(quarters, ANY))


def left_over(rounding):
    return lambda x, y: x if math.isinf(y) else Fraction(x) - rounding(Fraction(x) / Fraction(y)) * Fraction(y)


def chosen(choose, key):
    return lambda x, y: choose((value for value in (x, y) if not math.isnan(value)), key=key)


def power(x, y):
    if y == 0 or x == 1 or (x == -1 and mp.isinf(y)):
        return mp.mpf(1)
    if x == 0 or mp.isinf(x) or mp.isinf(y):
        return mp.mpf(0) if (abs(x) < 1) == (y > 0) else mp.inf
    size = mp.exp(max(-1e4, y * mp.log(abs(x))))
    return size if x > 0 else size * mp.cospi(y) if mp.isint(y) else mp.nan


def angle(y, x):
    """The sign of a zero counts, and two infinities make a diagonal."""
    if math.isinf(x) or math.isinf(y):
        x, y = (math.copysign(math.isinf(value), value) for value in (x, y))
    return math.copysign(1, y) * (mp.atan2(abs(y), x) if y else mp.pi * (math.copysign(1, x) < 0))


def remquo(reply, x, y):
    quotient, got = 0 if math.isinf(y) else round(Fraction(x) / Fraction(y)), reply['out']['quotient']
    return reply['result'] == left_over(round)(x, y) and (got - quotient) % 8 == 0 and got * Fraction(quotient) >= 0


PAIR = {'x': (quarters, FEW), 'y': (quarters, FEW)}
for name, wanted in [
    ('fmod', left_over(int)), ('remainder', left_over(round)), ('copysign', lambda x, y: -abs(x) if np.signbit(y) else abs(x)),
    ('fdim', lambda x, y: 0 if x <= y else x - y), ('nextafter', neighbour), ('fmax', chosen(max, float)), ('fmin', chosen(min, float)),
    ('fmaxmag', chosen(max, lambda x: (abs(x), x))), ('fminmag', chosen(min, lambda x: (abs(x), x))),
]:
    check(name, exactly(wanted), **PAIR)
check('remquo', remquo, **PAIR)
check('hypot', about(mp.hypot), **PAIR)
check('atan2', lambda reply, y, x: near(reply['result'], angle(y, x)), y=PAIR['y'], x=PAIR['x'])
check('pow', about(power), x=(within(0, 100), FEW), y=(within(-20, 20), FEW))
check('fma', exactly(lambda x, y, z: float(Fraction(x) * Fraction(y) + Fraction(z))), **PAIR, z=(quarters, FEW))
for name in ('ldexp', 'scalbn', 'scalbln'):
    check(name, exactly(lambda x, exponent: float(Fraction(x) * Fraction(2) ** max(-3000, min(3000, exponent)))),
          x=(quarters, FEW), exponent=(lambda rng: int(rng.integers(-1100, 1000)), EXPONENTS))

# Complex functions.

PARTS = [0.0, -0.0, 1e-300, 1e-9, 0.5, 1.0, -1.0, 2.0, -2.0, 710.0, -1e22, 1e300, *NOT_FINITE]
POINTS = [complex(re, im) for re in PARTS for im in PARTS]


def point(rng):
    return complex(within(-10, 10)(rng), within(-10, 10)(rng))


def off_the_cut(z):
    """mpmath has no signed zero, so one becomes a tiny number of its sign."""
    return mp.mpc(*(part or math.copysign(1, part) * mp.mpf(10) ** -800 for part in (z.real, z.imag)))


def principal(exact, limit):
    def agrees(reply, z):
        if not np.isfinite(z):
            return near(reply['result'], complex(limit(z)))
        # The inverse functions cancel many digits at points far from 1.
        with mp.workdps(40):
            if near(reply['result'], exact(off_the_cut(z))):
                return True
        with mp.workdps(1800):
            return near(reply['result'], exact(off_the_cut(z)))
    return agrees


def tanh(z):
    return mp.sign(z.real) if abs(z.real) > 100 else mp.tanh(z)


for name, exact, limit in [
    ('creal', mp.re, np.real), ('cimag', mp.im, np.imag), ('cabs', abs, abs), ('conj', mp.conj, np.conj),
    ('csqrt', mp.sqrt, np.sqrt), ('cexp', mp.exp, np.exp), ('clog', mp.log, np.log), ('clog10', mp.log10, np.log10),
    ('csin', mp.sin, np.sin), ('ccos', mp.cos, np.cos), ('ctan', lambda z: -1j * tanh(1j * z), np.tan),
    ('casin', mp.asin, np.arcsin), ('cacos', mp.acos, np.arccos), ('catan', mp.atan, np.arctan),
    ('csinh', mp.sinh, np.sinh), ('ccosh', mp.cosh, np.cosh), ('ctanh', tanh, np.tanh),
    ('casinh', mp.asinh, np.arcsinh), ('cacosh', mp.acosh, np.arccosh), ('catanh', mp.atanh, np.arctanh),
]:
    check(name, principal(exact, limit), count=200, z=(point, POINTS))
check('carg', lambda reply, z: near(reply['result'], angle(z.imag, z.real)), z=(point, POINTS))

# The error of cpow grows with w log(z), and it warns before that passes a relative 1e-10.
check('cpow', lambda reply, z, w: near(reply['result'], mp.exp(w * mp.log(off_the_cut(z))) if z else mp.mpf(0 if w.real > 0 else 'nan'), 1e-10),
      z=(point, [*POINTS[::4], 0j, 1j, -1 + 0j]), w=(point, [0j, 2 + 0j, -1 + 0j, 0.5 + 0j, 1j, 1 + 1j, 3e4 + 0j, 1e18 + 0j, 1e18j, complex(math.nan, 0)]))
