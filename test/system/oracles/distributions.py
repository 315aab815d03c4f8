"""What the sweeps of GSL's and R's distributions share: the families, their exact values, and the judging.

An ordinary answer that agrees with SciPy is right. Any other, and every edge, is judged by mpmath at 50 digits.

Tolerances:
- A density or a probability is right to a relative 1e-8, or to 1e-300. So is the logarithm of a probability; that of a
  density may also be off by 1e-8.
- A continuous quantile is right to a relative 1e-8, or to 1e-300. Where the support spans 0, it may also be off by
  4e-15 of the location and scale, which is the rounding of p and of their sum.
- A discrete quantile is exact, for a p within a relative 2e-12 of the one that was sent.
"""
import math
from dataclasses import dataclass
from decimal import Decimal, getcontext
from typing import Callable

import mpmath as mp
import numpy as np
from scipy import stats

from sweep import times

mp.mp.dps = getcontext().prec = 50

RELATIVE = 1e-8
UNDERFLOW = 1e-300
CENTRE = 4e-15
TIE = 2e-12

ZERO, ONE, HALF = mp.mpf(0), mp.mpf(1), mp.mpf(0.5)
BELOW, ABOVE = (ZERO, ONE), (ONE, ZERO)
LEVELS = [0.1, 0.05, 0.025, 0.01, 0.005, 0.001]
CONVERGED = Decimal('1e-25')


def _decimals(*values):
    return [Decimal(mp.nstr(value, 50)) for value in values]


def _fraction(first, terms):
    """1 / (first + a1 / (b1 + a2 / (b2 + ...))) by Lentz's method. Decimal is many times faster than mpmath."""
    value, c, d = first, first, 0
    for a, b in terms:
        c, d = b + a / c, 1 / (b + a * d)
        value *= c * d
        if abs(c * d - 1) < CONVERGED:
            return 1 / mp.mpf(str(value))
    raise ArithmeticError('the continued fraction did not converge')


def _log_beta(a, b):
    return mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)


def _log_choose(n, k):
    return mp.loggamma(n + 1) - mp.loggamma(k + 1) - mp.loggamma(n - k + 1)


def _log_power(x, power):
    return power * mp.log(x) if power else ZERO


def _beta_tails(x, y, a, b):
    """DLMF 8.17.22. y is 1 - x, which the caller can give without cancellation."""
    if x <= 0 or y <= 0:
        return BELOW if x <= 0 else ABOVE
    swapped = y < (b + 1) / (a + b + 2) if y < x else x > (a + 1) / (a + b + 2)
    if swapped:
        x, y, a, b = y, x, b, a

    def terms(x, a, b):
        for m in range(10**6):
            yield -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1)), 1
            yield (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2)), 1
    log_y = mp.log1p(-x) if x < y else mp.log(y)
    tail = mp.exp(a * mp.log(x) + b * log_y - _log_beta(a, b)) / a * _fraction(Decimal(1), terms(*_decimals(x, a, b)))
    return (1 - tail, tail) if swapped else (tail, 1 - tail)


def _gamma_tails(x, a):
    """DLMF 8.7.1 below the mode, and Legendre's continued fraction above it."""
    if x <= 0:
        return BELOW
    front = mp.exp(a * mp.log(x) - x - mp.loggamma(a))
    x, a = _decimals(x, a)
    if x > a + 1:
        upper = front * _fraction(x + 1 - a, ((n * (a - n), x + 2 * n + 1 - a) for n in range(1, 10**6)))
        return 1 - upper, upper
    total = term = 1 / a
    while term > total * CONVERGED:
        a += 1
        term *= x / a
        total += term
    lower = front * mp.mpf(str(total))
    return lower, 1 - lower


def _symmetric(u, tail):
    return (tail, 1 - tail) if u < 0 else (1 - tail, tail)


def _normal_tails(u):
    return _symmetric(u, mp.ncdf(-abs(u)) if abs(u) < 1e8 else mp.npdf(u) / abs(u))


def _normal_log(u):
    return -u * u / 2 - mp.log(2 * mp.pi) / 2


def _t_tails(x, df):
    if mp.isinf(df):
        return _normal_tails(x)
    return _symmetric(x, _beta_tails(df / (df + x * x), x * x / (df + x * x), df / 2, HALF)[0] / 2)


def _t_log(x, df):
    if mp.isinf(df):
        return _normal_log(x)
    return -(df + 1) / 2 * mp.log1p(x * x / df) - mp.log(df) / 2 - _log_beta(df / 2, HALF)


def _gamma_log(x, shape, scale):
    return _log_power(x / scale, shape - 1) - x / scale - mp.loggamma(shape) - mp.log(scale)


def _hazard_tails(hazard):
    return -mp.expm1(-hazard) if hazard < 200 else ONE, mp.exp(-hazard)


def _weibull_power(x, shape, scale):
    # Beyond this every answer is out of a double's range, and exp(-power) would not end.
    return mp.exp(min(shape * mp.log(x / scale), 1000))


def _hyper_log(x, m, n, k):
    return _log_choose(m, x) + _log_choose(n, k - x) - _log_choose(m + n, k)


def _hyper_tails(x, m, n, k):
    def lower(x, m, n):
        front = mp.exp(_hyper_log(x, m, n, k))
        x, m, n, drawn, term, total = int(x), int(m), int(n), int(k), 1.0, 1.0
        while term > 1e-18:
            term *= x * (n - drawn + x) / ((m - x + 1) * (drawn - x + 1))
            total, x = total + term, x - 1
        return front * total
    if x + 0.5 < k * m / (m + n):
        tail = lower(x, m, n)
        return tail, 1 - tail
    tail = lower(k - x - 1, n, m)
    return 1 - tail, tail


@dataclass
class Family:
    """Each function takes the parameters in one order. `log` and `tails` take a point of the support first."""
    scipy: Callable
    support: Callable
    log: Callable
    tails: Callable
    # The location and the scale.
    place: Callable = lambda *_: (0, 1)
    discrete: bool = False

    def exact_log(self, x, parameters):
        x, parameters = mp.mpf(x), [mp.mpf(value) for value in parameters]
        low, high = self.support(*parameters)
        return self.log(x, *parameters) if low <= x <= high and mp.isfinite(x) else -mp.inf

    def exact_tails(self, x, parameters):
        x, parameters = mp.mpf(x), [mp.mpf(value) for value in parameters]
        x = mp.floor(x) if self.discrete and mp.isfinite(x) else x
        low, high = self.support(*parameters)
        if x < low or x == -mp.inf or x >= high:
            return ABOVE if x >= high else BELOW
        return self.tails(x, *parameters)


def _line(*_):
    return -math.inf, math.inf


def _positive(*_):
    return 0, math.inf


def _located(scipy, log, tails):
    return Family(
        scipy, _line, lambda x, at, scale: log((x - at) / scale) - mp.log(scale),
        lambda x, at, scale: tails((x - at) / scale), lambda at, scale: (at, scale))


NORMAL = _located(stats.norm, _normal_log, _normal_tails)
LOGISTIC = _located(
    stats.logistic, lambda u: -abs(u) - 2 * mp.log1p(mp.exp(-abs(u))),
    lambda u: _symmetric(u, 1 / (1 + mp.exp(abs(u)))))
CAUCHY = _located(
    stats.cauchy, lambda u: -mp.log(mp.pi * (1 + u * u)), lambda u: _symmetric(u, mp.atan2(1, abs(u)) / mp.pi))
LAPLACE = _located(stats.laplace, lambda u: -abs(u) - mp.log(2), lambda u: _symmetric(u, mp.exp(-abs(u)) / 2))
LOGNORMAL = Family(
    lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)), _positive,
    lambda x, mu, sigma: _normal_log((mp.log(x) - mu) / sigma) - mp.log(x * sigma) if x else -mp.inf,
    lambda x, mu, sigma: _normal_tails((mp.log(x) - mu) / sigma) if x else BELOW)
UNIFORM = Family(
    lambda a, b: stats.uniform(a, b - a), lambda a, b: (a, b), lambda x, a, b: -mp.log(b - a),
    lambda x, a, b: ((x - a) / (b - a), (b - x) / (b - a)), lambda a, b: (a, b - a))
T = Family(stats.t, _line, _t_log, _t_tails)
GAMMA = Family(
    lambda shape, scale: stats.gamma(shape, scale=scale), _positive, _gamma_log,
    lambda x, shape, scale: _gamma_tails(x / scale, shape), lambda shape, scale: (0, scale))
EXPONENTIAL = Family(
    lambda mean: stats.expon(scale=mean), _positive, lambda x, mean: -x / mean - mp.log(mean),
    lambda x, mean: _hazard_tails(x / mean), lambda mean: (0, mean))
BETA = Family(
    stats.beta, lambda a, b: (0, 1), lambda x, a, b: _log_power(x, a - 1) + _log_power(1 - x, b - 1) - _log_beta(a, b),
    lambda x, a, b: _beta_tails(x, 1 - x, a, b))
F = Family(
    stats.f, _positive,
    lambda x, m, n: (
        m / 2 * mp.log(m / n) + _log_power(x, m / 2 - 1) - (m + n) / 2 * mp.log1p(m * x / n) - _log_beta(m / 2, n / 2)),
    lambda x, m, n: _beta_tails(m * x / (m * x + n), n / (m * x + n), m / 2, n / 2))
WEIBULL = Family(
    lambda shape, scale: stats.weibull_min(shape, scale=scale), _positive,
    lambda x, shape, scale: mp.log(shape / scale) + _log_power(x / scale, shape - 1) - _weibull_power(x, shape, scale),
    lambda x, shape, scale: _hazard_tails(_weibull_power(x, shape, scale)), lambda shape, scale: (0, scale))
PARETO = Family(
    lambda shape, least: stats.pareto(shape, scale=least), lambda shape, least: (least, math.inf),
    lambda x, shape, least: mp.log(shape / x) - shape * mp.log(x / least),
    lambda x, shape, least: _hazard_tails(shape * mp.log(x / least)), lambda shape, least: (least, least))
BINOMIAL = Family(
    stats.binom, lambda n, p: (0, n), lambda k, n, p: _log_choose(n, k) + _log_power(p, k) + _log_power(1 - p, n - k),
    lambda k, n, p: _beta_tails(1 - p, p, n - k, k + 1), discrete=True)
POISSON = Family(
    stats.poisson, _positive, lambda k, mean: _log_power(mean, k) - mean - mp.loggamma(k + 1),
    lambda k, mean: _gamma_tails(mean, k + 1)[::-1], discrete=True)
NEGATIVE_BINOMIAL = Family(
    stats.nbinom, _positive,
    lambda k, n, p: n * mp.log(p) + (k * mp.log1p(-p) if k else 0) + mp.log(mp.rf(k + 1, n - 1)) - mp.loggamma(n)
    if k < 1e25 else k * mp.log1p(-p) + (n - 1) * mp.log(k),
    lambda k, n, p: _beta_tails(p, 1 - p, n, k + 1), discrete=True)
HYPERGEOMETRIC = Family(
    lambda m, n, k: stats.hypergeom(m + n, m, k), lambda m, n, k: (max(0, k - n), min(m, k)), _hyper_log, _hyper_tails,
    discrete=True)


def geometric(first):
    """GSL counts the trials, from 1, and R the failures, from 0."""
    return Family(
        lambda p: stats.geom(p, loc=first - 1), lambda p: (first, math.inf),
        lambda k, p: mp.log(p) + ((k - first) * mp.log1p(-p) if k > first else 0),
        lambda k, p: _hazard_tails(-(k - first + 1) * mp.log1p(-p)), discrete=True)


def spread(rng, low, high):
    """Evenly over the powers of ten."""
    return min(max(math.exp(rng.uniform(math.log(low), math.log(high))), low), high)


def pick(rng, values):
    return values[rng.integers(len(values))]


def positive(low, high, least, most):
    """Draws a parameter: an ordinary one from low to high, often whole; for an edge, one from least to most."""
    def draw(rng, edge):
        value = spread(rng, low, high)
        if edge:
            special = [value for value in (0.5, 1, 2) if least <= value <= most]
            return pick(rng, [least, most, value, value, *[spread(rng, least, most)] * 3, *special])
        return float(round(value)) if value >= 1 and rng.random() < 0.5 else value
    return draw


def signed(high, most):
    def draw(rng, edge):
        value = rng.uniform(-high, high)
        if edge:
            return pick(rng, [0, value, pick(rng, [-1, 1]) * pick(rng, [most, spread(rng, 1e-100, most)])])
        return value
    return draw


def count(high, most):
    def draw(rng, edge):
        return int(pick(rng, [0, 1, 2, most, *[spread(rng, 1, most)] * 4]) if edge else spread(rng, 1, high))
    return draw


def chance(least):
    def draw(rng, edge):
        if edge:
            small = spread(rng, least, 1), spread(rng, 1e-6, 1)
            return pick(rng, [0, 1, 0.5, least, rng.random(), *small, _near_1(rng)])
        return rng.uniform(0.001, 0.999)
    return draw


def _near_1(rng):
    return 1 - spread(rng, 1e-16, 0.1)


def _probability(rng, edge):
    if edge:
        return pick(rng, [
            0, 1, 0.5, 5e-324, 1e-10, 1 - 1e-10, 1 - 2**-53, 0.5 + spread(rng, 1e-16, 1e-3), rng.random(), rng.random(),
            *[spread(rng, 1e-323, 1), spread(rng, 1e-20, 1), spread(rng, 1e-10, 1), _near_1(rng)] * 2])
    tail = pick(rng, [rng.uniform(1e-6, 0.5), spread(rng, 1e-6, 0.5), pick(rng, LEVELS)])
    return pick(rng, [tail, 1 - tail])


def _edge_point(rng, family, parameters):
    """Around the ends of the support, the bulk and the far tails, and of any size at all."""
    at, scale = family.place(*parameters)
    low, high = family.support(*parameters)
    a, b = (*parameters, 1)[:2]
    mean, deviation = {
        id(GAMMA): lambda: (a * b, math.sqrt(a) * b),
        id(BETA): lambda: (a / (a + b), math.sqrt(a * b / (a + b + 1)) / (a + b)),
        id(F): lambda: (1, math.sqrt(2 / a + 2 / b)),
        id(WEIBULL): lambda: (b, b / a),
        id(PARETO): lambda: (b, b / a),
        id(LOGNORMAL): lambda: (np.exp(a), np.exp(a) * b),
    }.get(id(family), lambda: _moments(family, parameters) if family.discrete else (at, scale))()
    sign = pick(rng, [-1, 1])
    end = pick(rng, [end for end in (low, high) if math.isfinite(end)] or [at])
    x = pick(rng, [
        end, end + sign * (int(spread(rng, 1, 12)) if family.discrete else scale * spread(rng, 1e-17, 1)),
        pick(rng, [0, -1, 1, 5e-324, -5e-324, 1e100, -1e100, 1e300, -1e300, 1.7e308, math.inf, -math.inf]),
        spread(rng, 1e-323, 1e308) * (sign if low < 0 else 1), at + scale * spread(rng, 1e-20, 1e20),
        mean + deviation * sign * spread(rng, 0.01, 3), mean + deviation * sign * rng.uniform(3, 45),
        mean + deviation * sign * spread(rng, 1, 1000), mean * spread(rng, 1e-3, 1e3)])
    return float(x) if not math.isnan(x) else 0.0


def _moments(family, parameters):
    a, b, c = (*parameters, 1, 1)[:3]
    if family is BINOMIAL:
        mean, variance = a * b, a * b * (1 - b)
    elif family is POISSON:
        mean = variance = a
    elif family is HYPERGEOMETRIC:
        total = max(a + b, 2)
        mean = c * a / total
        variance = mean * b / total * (total - c) / (total - 1)
    else:
        size, p = (a, b) if family is NEGATIVE_BINOMIAL else (1, a)
        mean = size * (1 - p) / (p or 1)
        variance = mean / (p or 1)
    return mean, math.sqrt(max(variance, 0)) + 0.5


def _is_close(got, wanted, relative, absolute):
    return mp.isfinite(wanted) and abs(got - wanted) <= max(relative * abs(wanted), absolute)


def _log_tail(tails, lower):
    tail, rest = tails if lower else tails[::-1]
    return mp.log(tail) if tail < 0.5 else mp.log1p(-rest)


def _is_quantile(family, parameters, x, p, lower, log):
    low, high = family.support(*parameters)
    if not (p <= 0 if log else 0 <= p <= 1) or not math.isfinite(x):
        return False
    wanted, tie = mp.mpf(p) if log else mp.log(p), 0
    if family.discrete:
        if x != math.floor(x) or not low <= x <= high:
            return False
        around = mp.mpf(x) - 1, x
        tie = TIE * (min(-wanted, 1e300) if log else 1) + UNDERFLOW
    else:
        at, scale = family.place(*parameters)
        margin = mp.mpf(RELATIVE * abs(x) + UNDERFLOW + (CENTRE * (abs(at) + scale) if low < 0 else 0))
        if not low - margin <= x <= high + margin:
            return False
        around = x - margin, x + margin
    least, most = sorted(_log_tail(family.exact_tails(point, parameters), lower) for point in around)
    return least - tie <= wanted <= most + tie


def _estimates(frozen, family, kind, values, lower, log):
    if family is HYPERGEOMETRIC:  # SciPy's is slower than the exact one.
        return np.full(len(values), math.nan)
    if kind == 'quantile':
        p = np.where(log, np.exp(values), values)
        return np.where(lower, frozen.ppf(p), frozen.isf(p))
    if kind == 'density':
        plain = frozen.pmf(values) if family.discrete else frozen.pdf(values)
    else:
        plain = np.where(lower, frozen.cdf(values), frozen.sf(values))
    return np.where(log, np.log(plain), plain)


def compare(rng, family, draw, convert, kind, first, *,
            ordinary, edges, known=(), lower=True, flags=None, relative=RELATIVE):
    """The rows and the judge of one routine, as `sweep` wants them.

    `draw(rng, edge)` gives its parameters by name, and `convert` turns them into the family's. `kind` is density, tail
    or quantile, and `first` names the point or the probability. `flags` is R's name for asking for logarithms. `known`
    lists more edges, which the library's own function gets wrong.
    """
    def settings(row):
        return row.get('lower_tail', lower), row.get(flags, False)

    def make(edge):
        named = draw(rng, edge)
        row = dict(named)
        if flags and rng.random() < (0.4 if edge else 0.2):
            row[flags] = True
        if flags and kind != 'density' and rng.random() < 0.5:
            row['lower_tail'] = False
        parameters = convert(**named)
        if kind == 'quantile':
            value = _probability(rng, edge)
            if row.get(flags):
                is_far = edge and rng.random() < 0.4
                value = -spread(rng, *pick(rng, [(1e-320, 1e308), (100, 1e7), (300, 800)])) if is_far else np.log(value)
        elif edge:
            value = _edge_point(rng, family, parameters)
        elif family.discrete:
            mean, deviation = _moments(family, parameters)
            value = np.clip(mean + 2 * deviation * rng.normal(), *family.support(*parameters))
            value = min(value, family.support(*parameters)[1] - 1) if row.get(flags) else value
        else:
            value = _probability(rng, False)
        if family.discrete and kind != 'quantile' and math.isfinite(value) and not (first == 'q' and edge):
            value = round(value) if abs(value) < 2**31 else float(round(value))
        row[first] = value if isinstance(value, int) else float(value)
        return row, parameters

    usual, unusual = [make(False) for _ in times(ordinary)], [make(True) for _ in times(edges)]
    for row in known:
        named = {name: value for name, value in row.items() if name not in (first, flags, 'lower_tail')}
        unusual.append((row, convert(**named)))
    frozen = family.scipy(*np.array([parameters for _, parameters in usual], dtype=float).T)
    values = np.array([row[first] for row, _ in usual], dtype=float)
    if kind != 'quantile' and not family.discrete:
        values = frozen.ppf(values)
        for (row, _), value in zip(usual, values):
            row[first] = float(value)
    estimates = _estimates(frozen, family, kind, values, *np.array([settings(row) for row, _ in usual]).T)
    estimate_of = {id(row): estimate for (row, _), estimate in zip(usual, estimates)}
    parameters_of = {id(row): parameters for row, parameters in usual + unusual}

    # No answer to these is right.
    sample = usual[0][0]
    nonsense = [{**sample, name: math.nan} for name in sample if not isinstance(sample[name], bool)]
    if kind == 'quantile':
        nonsense += [{**sample, first: 1.5}, {**sample, first: math.inf}]
    nonsense += [{**sample, name: -math.inf} for name in sample if name != first and not isinstance(sample[name], bool)]
    if family is not UNIFORM:
        free = ('mu', 'meanlog', 'location', first, *(['mean'] if family is NORMAL else []))
        nonsense += [{**sample, name: -1} for name in sample if name not in free and not isinstance(sample[name], bool)]

    def agrees(row, reply):
        got, estimate, parameters = reply['result'], estimate_of.get(id(row), math.nan), parameters_of.get(id(row))
        if parameters is None:
            return False
        if math.isfinite(estimate) and abs(got - estimate) <= relative / 10 * abs(estimate):
            return True
        is_lower, log = settings(row)
        if kind == 'quantile':
            return _is_quantile(family, parameters, got, row[first], is_lower, log)
        if kind == 'tail':
            tails = family.exact_tails(row[first], parameters)
            return _is_close(got, _log_tail(tails, is_lower) if log else tails[not is_lower], relative, UNDERFLOW)
        wanted = family.exact_log(row[first], parameters)
        if log:
            return _is_close(got, wanted, relative, relative)
        return _is_close(got, mp.exp(max(min(wanted, 1000), -1000)), relative, UNDERFLOW)

    return [row for row, _ in usual], [row for row, _ in unusual] + nonsense, agrees


def each(**draws):
    return lambda rng, edge: {name: draw(rng, edge) for name, draw in draws.items()}


def interval(low, high, most):
    def draw(rng, edge):
        ends = sorted(signed(100, most)(rng, edge) for _ in range(2))
        return {low: float(ends[0]), high: float(ends[1] if ends[1] > ends[0] else ends[0] + 1)}
    return draw


def urn(white, black, drawn, most):
    def draw(rng, edge):
        m, n = count(2000, most)(rng, edge), count(2000, most)(rng, edge)
        few = count(1, max(m + n, 2))(rng, True) if edge else int(rng.integers(1, m + n))
        k = min(few, m + n)
        return {white: m, black: n, drawn: pick(rng, [k, m + n - k])}
    return draw
