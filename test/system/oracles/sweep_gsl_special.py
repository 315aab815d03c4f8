"""GSL's special functions. SciPy judges the ordinary arguments, and mpmath the edges and whatever SciPy disputes.

An answer must be within a relative 1e-10, or within 1e-307: GSL underflows to 0 a little above the least normal double.
No relative bound can hold beside a zero of an oscillating function, so there an answer may also be off by as much as
a relative change of 1e-14 in x makes.
"""
import itertools
import math
import sys

import mpmath as mp
import numpy as np
from scipy import special as sp

from sweep import NOT_FINITE, close, sweep, times

RELATIVE = 1e-10
NUDGE = 1e-14
LEAST = 1e-307
GREATEST = sys.float_info.max
DIGITS = 40


def even(low, high):
    return lambda rng: float(rng.uniform(low, high))


def spread(low, high):
    return lambda rng: math.exp(rng.uniform(math.log(low), math.log(high)))


def whole(low, high):
    return lambda rng: int(rng.integers(low, high + 1))


def signed(draw):
    return lambda rng: draw(rng) * (1 if rng.random() < 0.5 else -1)


def negative(draw):
    return lambda rng: -draw(rng)


def halves(low, high):
    return lambda rng: whole(2 * low, 2 * high)(rng) / 2


def steps(low, high):
    return np.linspace(low, high, 101).tolist()


def mixed(*draws):
    return lambda rng: draws[rng.integers(len(draws))](rng)


def beside(*points):
    gaps = [0, *(sign * 10.0 ** -power for power in (2, 3, 4, 5, 6, 8, 10, 12, 14) for sign in (1, -1))]
    return [x for point in points for x in (*(point + gap for gap in gaps), *np.nextafter(point, NOT_FINITE[1:]).tolist())]


def both(values):
    return [*values, *(-value for value in values)]


SIZES = [0.0, 5e-324, 1e-310, 3e-308, 1e-300, 1e-200, 1e-160, 1e-100, 1e-50, 1e-30, 1e-20, 1e-16, 1e-12, 1e-8, 1e-5, 1e-3,
         0.1, 0.5, 1.0, 2.0, 3.0, 10.0, 50.0, 100.0, 700.0, 1e3, 1e4, 1e5, 1e6, 1e10, 1e15, 1e20, 1e100, 1e300, GREATEST]
ANY = [*both(SIZES), *NOT_FINITE]
FEW = [0.0, 5e-324, 1e-300, 1e-100, 1e-20, 1e-8, 1e-3, 0.5, 1.0, 2.0, 10.0, 50.0, 700.0, 1e4, 1e5, 1e6, 1e300, -1.0, *NOT_FINITE]
ORDERS = [-2 ** 31, -51, -50, -3, -1, 0, 1, 2, 3, 10, 35, 50, 51, 2 ** 31 - 1, 2.5]
ANYWHERE = signed(mixed(spread(1e-320, 1e308), spread(1e-20, 1e7)))


def judge(exact, fast, oscillates, relative, absolute, ordinary):
    usual = {id(row) for row in ordinary}

    def agrees(arguments, reply):
        got, values = reply['result'], list(arguments.values())
        if fast and id(arguments) in usual and close(got, fast(*values), relative / 2):
            return True
        with mp.workdps(DIGITS):
            values = [value if isinstance(value, int) else mp.mpf(value) for value in values]
            try:
                wanted = exact(*values)
            except (ValueError, ZeroDivisionError):
                return False
            if not mp.isfinite(wanted) or mp.im(wanted) != 0:
                return False
            error = abs(got - wanted)
            if error <= max(relative * abs(wanted), absolute(*values) if absolute else 0, LEAST):
                return True
            *others, x = values
            return oscillates(x) and error <= abs(exact(*others, x * (1 + mp.mpf(NUDGE))) - wanted)
    return agrees


def blend(rng, draw, edges):
    """An ordinary value, an edge, or a float near an edge or a whole number."""
    kind = rng.integers(4)
    value = draw(rng) if kind < 2 else edges[rng.integers(len(edges))]
    if kind % 2 == 0 or not isinstance(edges[0], float):
        return value
    return float(round(value) if kind == 1 else value) * (1 + signed(spread(1e-16, 0.1))(rng))


def check(name, exact, fast=None, count=3000, oscillates=lambda x: False, relative=RELATIVE, absolute=None, rows=None, **parameters):
    """Each parameter is (how to draw an ordinary value, its edges). `rows` gives more of both, as tuples."""
    @sweep(f'gsl_sf_{name}')
    def make(rng):
        draws, edges = zip(*parameters.values())
        ordinary = [[draw(rng) for draw in draws] for _ in times(count)]
        extreme = list(itertools.product(*edges))
        if isinstance(edges[-1][0], float):
            extreme += [[*(draw(rng) for draw in draws[:-1]), ANYWHERE(rng)] for _ in times(300)]
            extreme += [[blend(rng, *parameter) for parameter in parameters.values()] for _ in times(100 * len(parameters))]
        if rows:
            more, odd = rows(rng)
            ordinary, extreme = ordinary + more, extreme + odd
        ordinary, extreme = ([dict(zip(parameters, row)) for row in part] for part in (ordinary, extreme))
        return ordinary, extreme, judge(exact, fast, oscillates, relative, absolute, ordinary)


def always(x):
    return True


def below_zero(x):
    return x < 0


def finely(function):
    """For an oracle that cancels as many digits as its last argument has zeros after the point."""
    def exact(*values):
        with mp.workdps(DIGITS + max(0, int(-mp.log10(abs(values[-1]) or 1)))):
            return +function(*values)
    return exact


# Gamma and beta functions.

POLES = [*ANY, *beside(0, 1, 2, -1, -2, -3, -4, -5, -20, -33, -100, -169, -170, -171, -175, -1000, -999999), *beside(171), *steps(170, 180), *steps(-180, -169)]
GAMMA = mixed(even(-170, 170), even(-5, 5), spread(1e-10, 170))
WIDE = mixed(even(-20, 20), spread(1e-10, 1e15), negative(spread(1e-10, 1e6)))
check('gamma', mp.gamma, sp.gamma, x=(GAMMA, POLES))
check('gammainv', mp.rgamma, sp.rgamma, x=(GAMMA, POLES))
# Both have zeros between their poles, beside which the bound is absolute.
check('lngamma', lambda x: mp.re(mp.loggamma(x)), sp.gammaln, absolute=lambda x: 1e-14 * (x < 0), x=(WIDE, POLES))


def digamma(x):
    return mp.digamma(x) if x >= 0 else mp.digamma(1 - x) - mp.pi * mp.cospi(x) / mp.sinpi(x)


check('psi', digamma, sp.psi, absolute=lambda x: 1e-14, x=(WIDE, [*POLES, *beside(1.4616321449683623)]))
check('psi_1', lambda x: mp.psi(1, x), lambda x: sp.polygamma(1, x), x=(spread(1e-10, 1e15), ANY))
check('psi_n', mp.psi, sp.polygamma, n=(whole(0, 50), [-1, 0, 1, 2, 50, 51, 0.5]), x=(spread(1e-3, 1e5), FEW))

COUNTS = [*range(-1, 310), 10 ** 6, 2 ** 31, 2 ** 32 - 2, 2 ** 32 - 1, 2 ** 32, 2.5]
check('fact', mp.factorial, count=200, n=(whole(0, 170), COUNTS))
check('doublefact', mp.fac2, count=200, n=(whole(0, 297), COUNTS))
check('lnfact', lambda n: mp.loggamma(n + 1), lambda n: sp.gammaln(n + 1), n=(mixed(whole(0, 1000), whole(0, 2 ** 32 - 1)), COUNTS))


def selections(rng):
    """All of Pascal's triangle to row 70, and few things out of many."""
    rows = [(n, k) for n in range(71) for k in range(n + 1)]
    for _ in times(1500):
        n = int(spread(2, 1e6)(rng))
        k = whole(0, n if n < 1000 else mixed(whole(1, 5), whole(1, 50))(rng))(rng)
        rows.append((n, k if rng.random() < 0.5 else n - k))
    return rows


SELECTIONS = [-1, 0, 1, 2, 3, 85, 170, 171, 510, 514, 1020, 1029, 1030, 500000, 999999, 10 ** 6, 2 ** 32 - 1, 1.5]


@sweep('gsl_sf_choose')
def choose(rng):
    """A count is whole, and exact wherever a double holds every whole number."""
    def agrees(arguments, reply):
        n, k = arguments.values()
        if min(k, n - k) > 600:
            return False
        wanted, got = math.comb(n, k), reply['result']
        return got == wanted if wanted <= 2 ** 53 else abs(int(got) - wanted) * round(1 / RELATIVE) <= wanted
    edges = [{'n': n, 'k': k} for n in SELECTIONS for k in SELECTIONS]
    return [{'n': n, 'k': k} for n, k in selections(rng)], edges, agrees


check('lnchoose', lambda n, k: mp.log(mp.binomial(n, k)), rows=lambda rng: (selections(rng), []), count=300,
      n=(whole(500000, 10 ** 6), SELECTIONS), k=(whole(0, 500000), SELECTIONS))

SHAPE = mixed(spread(1e-3, 1e5), spread(0.1, 100), halves(1, 30))
SHAPES = [0.0, 1e-300, 1e-3, 0.5, 1.0, 2.0, 171.0, 1e4, 1e5, 1e300, -1.0, *NOT_FINITE]
check('poch', mp.rf, sp.poch, a=(SHAPE, FEW), x=(mixed(spread(1e-10, 50), halves(0, 50)), FEW))
check('beta', mp.beta, sp.beta, rows=lambda rng: ([], [(a, 510.0) for a in steps(490, 530)]), a=(SHAPE, FEW), b=(SHAPE, FEW))
check('lnbeta', lambda a, b: mp.log(mp.beta(a, b)), sp.betaln, absolute=lambda a, b: 1e-14, a=(SHAPE, FEW), b=(SHAPE, FEW))


def beta_share(a, b, x):
    """By a continued fraction, from whichever end converges."""
    if not 0 <= x <= 1:
        return mp.nan
    if x in (0, 1):
        return x
    if x > (a + 1) / (a + b + 2):
        return 1 - beta_share(b, a, 1 - x)
    front = mp.exp(a * mp.log(x) + b * mp.log1p(-x)) / (a * mp.beta(a, b))
    if front < mp.mpf(10) ** -330:
        return mp.mpf(0)
    # The recurrence of its convergents.
    before, now, value = (mp.mpf(1), mp.mpf(0)), (mp.mpf(1), mp.mpf(1)), 0
    for m in itertools.count():
        for d in (-(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1)),
                  (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))):
            before, now = now, (now[0] + d * before[0], now[1] + d * before[1])
        last, value = value, now[1] / now[0]
        if abs(value - last) < 1e-22 * abs(value):
            return front * value


def about_the_mean_of_beta(rng):
    shapes = [(SHAPE(rng), SHAPE(rng)) for _ in times(1500)]
    return [(a, b, float(rng.beta(a, b))) for a, b in shapes], []


# The incomplete functions round logarithms as large as their shapes, which costs one more digit at the largest.
INCOMPLETE = 1e-9
check('beta_inc', beta_share, sp.betainc, relative=INCOMPLETE, rows=about_the_mean_of_beta, a=(SHAPE, SHAPES), b=(SHAPE, SHAPES),
      x=(even(0, 1), [0.0, 1e-300, 1e-10, 0.5, 1 - 1e-10, 1.0, 2.0, math.nan]))


def about_the_mean_of_gamma(rng):
    shapes = [spread(1e-3, 1e4)(rng) for _ in times(3000)]
    return [(a, abs(a + math.sqrt(a) * rng.normal(0, 3))) for a in shapes], []


def gamma_shares(a, x):
    if x == 0:
        return 0, 1
    front = mp.exp(a * mp.log(x) - x - mp.loggamma(a + 1))
    if x > a and front < mp.mpf(10) ** -330:
        return 1, 0
    with mp.workdps(DIGITS + (max(0, int(-mp.log10(front))) if x > a else 0)):
        share = mp.exp(a * mp.log(x) - x - mp.loggamma(a + 1)) * mp.hyp1f1(1, a + 1, x, maxterms=10 ** 6)
        return share, 1 - share


for side, (name, fast) in enumerate([('P', sp.gammainc), ('Q', sp.gammaincc)]):
    check(f'gamma_inc_{name}', lambda a, x, side=side: gamma_shares(a, x)[side], fast, relative=INCOMPLETE, rows=about_the_mean_of_gamma,
          a=(mixed(spread(1e-3, 1e4), halves(1, 30)), FEW), x=(mixed(spread(1e-6, 1e6), spread(0.1, 100)), FEW))

# Zeta functions and their relatives.


def zeta(s):
    return mp.mpf(1) if s > 200 else mp.mpf(-0.5) if abs(s) < 1e-25 else mp.zeta(s)


def hurwitz(s, q):
    """Terms until the Euler-Maclaurin formula converges fast. mpmath's own has an absolute tolerance."""
    total = mp.mpf(0)
    while q < s + 20:
        term = q ** -s if s < 1e7 else mp.inf if q < 1 else mp.mpf(q == 1)
        total, q = total + term, q + 1
        if term <= total * 1e-35:
            return total
    if s > 1e7:
        return total
    rest = sum(mp.bernoulli(2 * j) / mp.factorial(2 * j) * mp.rf(s, 2 * j - 1) * q ** (1 - 2 * j) for j in range(1, 12))
    return total + q ** -s * (q / (s - 1) + 0.5 + rest)


S = mixed(even(-100, 100), even(-5, 20), halves(-30, 0), spread(1e-10, 1e3))
ZETA = [*ANY, *beside(0, 1, -2, -4, -20, 5, 15, -100), -169.0, -171.0, -201.0, -250.5, -259.0, -301.0, 1020.0, 1070.0]
check('zeta', zeta, lambda s: sp.zeta(s), oscillates=below_zero, s=(S, ZETA))
check('zetam1', lambda s: hurwitz(s, mp.mpf(2)) if s > 2 else zeta(s) - 1, sp.zetac, oscillates=below_zero, s=(S, ZETA))
check('eta', lambda s: mp.ln2 if s == 1 else -mp.expm1((1 - min(s, 200)) * mp.ln2) * zeta(s),
      lambda s: (1 - 2.0 ** (1 - s)) * sp.zeta(s), oscillates=below_zero, s=(S, ZETA))


def vanishing_sums(rng):
    return [], [(s, 10 ** (even(295, 312)(rng) / s)) for s in (spread(1.1, 1000)(rng) for _ in times(200))]


check('hzeta', hurwitz, sp.zeta, rows=vanishing_sums, s=(mixed(even(1, 5), spread(1, 50)), [*FEW, 1 + 1e-15, 1 + 1e-8, 30.0, 60.0]),
      q=(mixed(spread(1e-3, 1e5), even(0, 3)), [*FEW, 0.2, 0.9, 1e15, 1e100]))


def dilog(x):
    if abs(x) > 1:
        return mp.re(-dilog(1 / x) - mp.pi ** 2 / 6 - mp.log(-x) ** 2 / 2)
    if x > 0.5:
        return mp.pi ** 2 / 6 - (0 if x == 1 else mp.log(x) * mp.log(1 - x) + dilog(1 - x))
    if x < -0.5:
        return -dilog(x / (x - 1)) - mp.log(1 - x) ** 2 / 2
    return x * mp.hyper([1, 1, 1], [2, 2], x)


def clausen(x):
    x -= 2 * mp.pi * mp.nint(x / (2 * mp.pi))
    terms = (abs(mp.bernoulli(2 * k)) * x ** (2 * k + 1) / (2 * k * mp.factorial(2 * k + 1)) for k in range(1, 50))
    return x and x * (1 - mp.log(abs(x))) + sum(terms)


check('dilog', dilog, lambda x: sp.spence(complex(1 - x)).real, oscillates=lambda x: x > 2,
      x=(mixed(even(-3, 15), signed(spread(1e-4, 1e10))), [*ANY, *beside(1, -1, 2, 12.595170369845016)]))
check('clausen', clausen, lambda x: sp.spence(1 - np.exp(1j * x)).imag, oscillates=always,
      x=(mixed(even(-7, 7), signed(spread(1e-4, 1e6))), [*ANY, *beside(math.pi, 2 * math.pi, -2 * math.pi)]))

# Integrals.

TO_700 = signed(mixed(even(0, 700), even(0, 10), spread(1e-10, 700)))
TO_A_MILLION = signed(mixed(even(0, 40), spread(1e-10, 1e6)))
ROOT_OF_EI = beside(0.3725074107813666, -0.3725074107813666)
check('expint_E1', lambda x: -mp.ei(-x), lambda x: -sp.expi(-x), oscillates=below_zero, x=(TO_700, ANY + ROOT_OF_EI))
check('expint_Ei', mp.ei, sp.expi, oscillates=always, x=(TO_700, ANY + ROOT_OF_EI))
check('Shi', mp.shi, lambda x: sp.shichi(x)[0], x=(TO_700, ANY))
check('Chi', lambda x: mp.chi(abs(x)), lambda x: sp.shichi(x)[1], oscillates=always, x=(TO_700, ANY + beside(0.5238225713898644)))
check('Si', mp.si, lambda x: sp.sici(x)[0], x=(TO_A_MILLION, ANY))
check('Ci', mp.ci, lambda x: sp.sici(x)[1], oscillates=always, x=(mixed(even(0, 40), spread(1e-10, 1e6)), ANY + beside(0.6165054856207162)))
check('dawson', lambda x: mp.sqrt(mp.pi) / 2 * mp.exp(-x * x) * mp.erfi(x), sp.dawsn, x=(TO_A_MILLION, ANY))
check('log_erfc', lambda x: mp.log1p(-mp.erf(x)) if x < 1 else mp.log(mp.erfc(x)),
      lambda x: math.log(2) + sp.log_ndtr(-x * math.sqrt(2)), x=(TO_A_MILLION, ANY + beside(8)))
check('hazard', lambda x: mp.npdf(x) / mp.ncdf(-x), lambda x: math.sqrt(2 / math.pi) / sp.erfcx(x / math.sqrt(2)), x=(TO_A_MILLION, ANY + beside(25) + steps(-39, -37)))
check('sinc', mp.sincpi, np.sinc, oscillates=always, x=(TO_A_MILLION, ANY + beside(1, 100, 101)))

BRANCH = -math.exp(-1)
W = (mixed(even(BRANCH, 0), negative(spread(1e-30, 0.3)), spread(1e-30, 1e30), even(0, 10)), ANY + beside(BRANCH))


def lambert(x, branch):
    """The double nearest -1/e lies just below it, and stands for it."""
    return mp.mpf(-1) if x == BRANCH else mp.lambertw(x, branch if x < 0 else 0)


check('lambert_W0', lambda x: lambert(x, 0), sp.lambertw, x=W)
check('lambert_Wm1', lambda x: lambert(x, -1), lambda x: sp.lambertw(x, -(x < 0)), x=W)

# Elliptic integrals and Airy functions.

MODULUS = mixed(even(-1, 1), lambda rng: 1 - spread(1e-6, 1)(rng))
MODULI = [*ANY, *beside(1, -1), *(1 - 10 ** (-power / 4) for power in range(20, 60))]
check('ellint_Kcomp', lambda k: mp.ellipk(k * k), lambda k: sp.ellipkm1((1 - k) * (1 + k)), k=(MODULUS, MODULI))
check('ellint_Ecomp', lambda k: mp.ellipe(k * k), lambda k: sp.ellipe(k * k), k=(MODULUS, MODULI))
ANGLES = [*FEW, *beside(math.pi / 2), math.pi, -math.pi / 2, 3 * math.pi / 2, 1001 * math.pi / 2]
for name, exact, fast in [('F', mp.ellipf, sp.ellipkinc), ('E', mp.ellipe, sp.ellipeinc)]:
    check(f'ellint_{name}', lambda phi, k, exact=exact: exact(phi, k * k), lambda phi, k, fast=fast: fast(phi, k * k),
          phi=(mixed(even(-7, 7), signed(spread(1e-10, 1e6))), ANGLES),
          k=(MODULUS, [0.0, -0.5, 1 - 1e-5, 1 - 1e-8, 1 - 1e-9, 1 - 1e-12, 1 - 1e-16, 1.0, math.nan]))

AIRY = (mixed(even(-10, 10), even(-100, 100), negative(spread(1e-10, 1e4))), [*ANY, *steps(103, 105), -2.338107410459767])
for index, (name, exact, order) in enumerate([('Ai', mp.airyai, 0), ('Ai_deriv', mp.airyai, 1), ('Bi', mp.airybi, 0), ('Bi_deriv', mp.airybi, 1)]):
    check(f'airy_{name}', lambda x, exact=exact, order=order: exact(x, order), lambda x, index=index: sp.airy(x)[index],
          oscillates=below_zero, x=AIRY)

# Bessel functions.


def spherical(cylindrical, parity):
    def exact(n, x):
        if x == 0:
            return mp.mpf(n == 0) if parity == 0 else mp.inf
        return mp.sign(x) ** (n + parity) * mp.sqrt(mp.pi / (2 * abs(x))) * cylindrical(n + mp.mpf(0.5), abs(x))
    return exact


def upward(first, sign):
    """Y and K of whole order, by the recurrence, which is stable for them. mpmath takes a slow limit for each order."""
    def exact(n, x):
        before, now = first(0, x), first(1, x)
        for order in range(1, abs(n) + 1):
            before, now = now, 2 * order / x * now + sign * before
        return before * (sign ** n if n < 0 else 1)
    return exact


def reflected(function, sign):
    return lambda n, x: function(abs(n), abs(x)) * (sign ** n if n < 0 else 1) * ((-1) ** n if x < 0 else 1)


WAVE = mixed(even(0, 60), even(0, 1e4), spread(1e-3, 1e4))
SHORT_WAVE = mixed(even(0, 60), even(0, 1e3), spread(1e-3, 1e3))
GROWTH = mixed(even(0.001, 60), even(0.001, 700), spread(1e-3, 700))
ZEROS = [2.404825557695773, 3.8317059702075125, 0.8935769662791675, 2.197141326031017, math.pi, math.pi / 2, 4.493409457909064]
ORDER, DEGREE = (whole(-50, 50), ORDERS), (whole(0, 50), ORDERS)
NU = (mixed(even(0, 50), even(0, 2), halves(0, 50)), [0.0, 1e-300, 1e-10, 0.5, 1 - 1e-10, 1.0, 49.5, 50.0, 51.0, -0.5, *NOT_FINITE])
for n in (0, 1):
    for name, exact, fast, x in [
        ('cylindrical_j', mp.besselj, sp.jv, signed(WAVE)), ('spherical_j', spherical(mp.besselj, 0), sp.spherical_jn, signed(WAVE)),
        ('cylindrical_y', mp.bessely, sp.yv, WAVE), ('spherical_y', spherical(mp.bessely, 1), sp.spherical_yn, WAVE),
        ('I', mp.besseli, sp.iv, signed(GROWTH)), ('K', mp.besselk, sp.kv, GROWTH),
    ]:
        check(f'bessel_{name}{n}', lambda x, exact=exact, n=n: exact(n, x), lambda x, fast=fast, n=n: fast(n, x),
              oscillates=always, x=(x, ANY + ZEROS))
check('bessel_Jn', reflected(mp.besselj, -1), sp.jv, count=8000, oscillates=always, n=ORDER, x=(signed(WAVE), FEW + ZEROS))
check('bessel_Yn', upward(mp.bessely, -1), sp.yv, count=8000, oscillates=always, n=ORDER, x=(WAVE, FEW + ZEROS))
check('bessel_jl', spherical(mp.besselj, 0), sp.spherical_jn, count=8000, oscillates=always, l=DEGREE, x=(SHORT_WAVE, FEW + ZEROS))
check('bessel_yl', spherical(mp.bessely, 1), sp.spherical_yn, count=8000, oscillates=always, l=DEGREE, x=(mixed(even(0.001, 60), spread(1e-3, 1e3)), FEW + ZEROS))
check('bessel_In', reflected(mp.besseli, 1), sp.iv, count=8000, n=ORDER, x=(signed(GROWTH), FEW))
check('bessel_Kn', upward(mp.besselk, 1), sp.kv, count=8000, n=ORDER, x=(GROWTH, FEW))
check('bessel_Inu', mp.besseli, sp.iv, count=8000, nu=NU, x=(GROWTH, FEW))
check('bessel_Knu', mp.besselk, sp.kv, count=8000, nu=NU, x=(GROWTH, FEW))

# Orthogonal polynomials, by their recurrences.


def recurrence(n, step, start=1):
    before, now = 0, mp.mpf(start)
    for k in range(n):
        before, now = now, step(k, now, before)
    return now


def legendre(l, m, x):
    start = (-1) ** m * mp.fac2(2 * m - 1) * mp.sqrt(1 - x * x) ** m
    return recurrence(l - m, lambda k, now, before: ((2 * (k + m) + 1) * x * now - (k + 2 * m) * before) / (k + 1), start)


def legendre_orders(rng):
    degrees = [whole(0, 100)(rng) for _ in times(2000)]
    return [(l, whole(0, l)(rng), COSINE(rng)) for l in degrees], []


COSINE = mixed(even(-1, 1), lambda rng: math.cos(even(0, math.pi)(rng)))
COSINES = [0.0, 1e-300, 1e-10, 0.5, 1 - 1e-6, 1 - 1e-10, 1 - 1e-16, 1.0, -1.0, -1 + 1e-10, 1.5, math.nan]
check('legendre_Pl', lambda l, x: legendre(l, 0, x) if l < 200 else mp.legendre(l, x, maxprec=40000, maxterms=20000), sp.eval_legendre, oscillates=always,
      l=(mixed(whole(0, 20), whole(0, 200)), [-1, 0, 1, 2, 3, 101, 1000, 10001, 0.5]), x=(COSINE, COSINES),
      rows=lambda rng: ([(whole(200, 10000)(rng), COSINE(rng)) for _ in times(100)], [(10000, x) for x in COSINES]))
check('legendre_Plm', legendre, lambda l, m, x: sp.lpmv(m, l, x), count=100, oscillates=always, rows=legendre_orders,
      l=(whole(50, 100), [-1, 0, 1, 2, 99, 100, 101]), m=(whole(0, 50), [-1, 0, 1, 2, 50, 99, 100]), x=(COSINE, COSINES))
check('laguerre_n', lambda n, a, x: recurrence(n, lambda k, now, before: ((2 * k + 1 + a - x) * now - (k + a) * before) / (k + 1)),
      sp.eval_genlaguerre, count=8000, oscillates=always, n=(mixed(whole(0, 10), whole(0, 100)), [-1, 0, 1, 2, 3, 5, 100, 101]),
      a=(mixed(even(0, 100), halves(0, 5)), [0.0, 1e-300, 1.0, 100.0, -1.0, math.nan]), x=(mixed(even(-1000, 1000), even(0, 50), signed(spread(1e-5, 1e3))), FEW))
check('gegenpoly_n', lambda n, a, x: recurrence(n, lambda k, now, before: (2 * (k + a) * x * now - (k + 2 * a - 1) * before) / (k + 1)),
      sp.eval_gegenbauer, oscillates=always, n=(mixed(whole(0, 10), whole(0, 100), whole(0, 1000)), [-1, 0, 1, 2, 3, 4, 101, 1000, 1001]),
      **{'lambda': (mixed(spread(1e-3, 100), halves(1, 5)), [0.0, 1e-3, 1.0, 100.0, math.nan])}, x=(COSINE, COSINES))
check('hermite', lambda n, x: recurrence(n, lambda k, now, before: 2 * x * now - 2 * k * before), sp.eval_hermite, oscillates=always,
      n=(whole(0, 100), [-1, 0, 1, 2, 3, 99, 100, 101]), x=(mixed(even(-100, 100), even(-15, 15), signed(spread(1e-10, 1))), FEW))
