"""gsl-statistics, against the definitions worked in mpmath with enough bits that every sum of floats is exact."""
import math

import mpmath
import numpy as np
from scipy import stats

from sweep import NOT_FINITE, close, sweep, times

mp = mpmath.mp.clone()
mp.prec = 2300

RELATIVE = 1e-12
# A few of the steps in which the smallest floats go.
TINY = 2e-323

ODD = [
    [], [3.0], [0.0, 0.0], [0.1] * 7, [1e308] * 3, [1, -2, 4], [1, -2, 1], [0.1, 0.2, -0.3], [1e20, 1, -1e20],
    [1e300, 1, -1e300], [1e308, 1e-305, -1e308], [1.7e308, -1.7e308, 1.7e308], [1e308, 1.5e308], [5e-324, 0, 1e-323],
    [1e16, 1e16 + 2], [1, 1, 1 + 2**-52], [2**53, 1, 1], [2**53, 1], [2**53, 1, -2], [1e-200, 2e-200, 4e-200],
    [1e200, 2e200, 4e200], [1e300, 1e200, 1e100, 1, -1e100, -1e200, -1e300], [-0.0, 0.0, -0.0],
    *[[1.0, 5.0, 2.0][:at] + [bad] + [4.0, 3.0][at:] for bad in NOT_FINITE for at in (0, 1, 3)],
]


def sample(rng, n=None):
    n = n or int(rng.integers(3, 25))
    kind = rng.integers(4)
    if kind == 0:
        return rng.permutation(np.append(rng.integers(-9, 20, n - 1), 20)).astype(float)
    if kind == 1:
        return np.round(rng.lognormal(4, 1, n), 2)
    return rng.normal(rng.choice([0, 1, 1000]), 1, n) * 10 ** rng.uniform(-6, 6)


def extreme(rng, n=None):
    n = n or int(rng.integers(2, 9))
    kind = rng.integers(4)
    size = 10 ** rng.uniform(-323, 307.5)
    if kind == 0:
        return rng.uniform(-1, 1, n) * size
    if kind == 1:
        return size + rng.integers(0, 4, n) * np.spacing(size) * 10.0 ** rng.integers(0, 8)
    wild = rng.choice([-1, 1], n) * 10 ** (rng.uniform(-300, 300, n) if kind == 2 else rng.uniform(-20, 20, n))
    if rng.random() < 0.5:
        wild[n - (n - 1) // 2:] = -wild[:(n - 1) // 2]
    return rng.permutation(wild)


def exact(values):
    return [mp.mpf(float(value)) for value in values]


def mean(values):
    return mp.fsum(values) / len(values)


def centred(values):
    middle = mean(values)
    return [value - middle for value in values]


def tss(values):
    return mp.fsum(centred(values), squared=True)


def sd(values):
    return mp.sqrt(tss(values) / (len(values) - 1))


def moment(values, power):
    return mean([value**power for value in centred(values)]) / sd(values) ** power


def cross(x, y):
    return mp.fdot(centred(x), centred(y))


def pooled(x, y):
    return (tss(x) + tss(y)) / (len(x) + len(y) - 2)


def median(values):
    values = sorted(values)
    return (values[len(values) // 2] + values[(len(values) - 1) // 2]) / 2


def mad(values):
    middle = median(values)
    return median([abs(value - middle) for value in values])


def near(got, wanted, relative=RELATIVE, absolute=0):
    return abs(got - wanted) <= max(relative * abs(wanted), absolute, TINY) and mp.isfinite(wanted)


def singles(rng):
    return [{'data': sample(rng)} for _ in times(120)], [{'data': d} for d in ODD + [extreme(rng) for _ in times(120)]]


def pairs(rng, same_length=True):
    def pair(draw, least):
        n = int(rng.integers(least, 20))
        return {'x': draw(rng, n), 'y': draw(rng, n if same_length else None)}

    def line():
        x = sample(rng)
        return {'x': x, 'y': 3 * x + 7 + rng.normal(0, 10 ** rng.uniform(-18, 0), len(x))}

    odd = [(d, other) for d in ODD for other in (d[::-1], [float(k * k) for k in range(len(d))])]
    edges = [{'x': x, 'y': y} for both in odd for x, y in (both, both[::-1])]
    edges += [{'x': [1, 2, 3], 'y': [1, 2]}, *[pair(extreme, 2) for _ in times(120)], *[line() for _ in times(20)]]
    return [pair(sample, 3) for _ in times(120)], edges


def judge(formula, relative=RELATIVE, absolute=lambda **_: 0):
    def agrees(arguments, reply):
        given = {name: exact(v) if np.ndim(v) else mp.mpf(v) for name, v in arguments.items()}
        try:
            return near(reply['result'], formula(**given), relative, absolute(**given))
        except ZeroDivisionError:
            return False
    return agrees


def define(name, rows, *rule, **tolerances):
    sweep(name)(lambda rng: (*rows(rng), judge(*rule, **tolerances)))


def with_mean(rng):
    ordinary, edges = singles(rng)
    return (
        [{**row, 'mean': float(rng.normal(np.mean(row['data'])))} for row in ordinary],
        [{**row, 'mean': float(rng.choice([0, 1e-200, -1e308, *row['data'], *NOT_FINITE[:2]]))} for row in edges],
    )


def weighted(rng):
    ordinary, edges = singles(rng)

    def usual(n):
        return rng.integers(1, 9, n).astype(float) if rng.random() < 0.5 else rng.uniform(0.01, 1, n)

    def wild(n):
        return 10 ** rng.uniform(-1, 1, n) * 10 ** rng.uniform(-120, 120) * rng.choice([0, 1e-250, 1e-30, 1, 1], n)

    odd = [[0, 0], [1, 0], [-1, 2], [1, math.nan], [1, math.inf], [1e-30, 1], [1, 1, 1]]
    return (
        [{**row, 'w': usual(len(row['data']))} for row in ordinary],
        [{**row, 'w': draw(len(row['data']))} for row in edges for draw in (usual, wild)]
        + [{'w': w, 'data': [1e20, 1]} for w in odd],
    )


def weighted_variance(w, data):
    total = mp.fsum(w)
    # From the differences of pairs, which is exactly 0 for equal values.
    squares = mp.fsum(w[i] * w[j] * (data[i] - data[j]) ** 2 for i in range(len(w)) for j in range(i))
    return squares / (total**2 - mp.fdot(w, w))


def about(data, mean):
    return mp.fsum([value - mean for value in data], squared=True) / len(data)


# What can be 0 by cancellation is right to 1e-14 of its natural unit, where that is more than RELATIVE of itself.
UNITLESS = {'absolute': lambda **_: 1e-14}

define('gsl_stats_mean', singles, lambda data: mean(data))
define('gsl_stats_variance', singles, lambda data: sd(data) ** 2)
define('gsl_stats_sd', singles, lambda data: sd(data))
define('gsl_stats_tss', singles, lambda data: tss(data))
define('gsl_stats_absdev', singles, lambda data: mean([abs(value) for value in centred(data)]))
define('gsl_stats_skew', singles, lambda data: moment(data, 3), **UNITLESS)
define('gsl_stats_kurtosis', singles, lambda data: moment(data, 4) - 3, **UNITLESS)
define('gsl_stats_lag1_autocorrelation', singles,
       lambda data: mp.fdot(centred(data)[1:], centred(data)[:-1]) / tss(data), **UNITLESS)
define('gsl_stats_variance_with_fixed_mean', with_mean, about)
define('gsl_stats_sd_with_fixed_mean', with_mean, lambda data, mean: mp.sqrt(about(data, mean)))
define('gsl_stats_mad0', singles, lambda data: mad(data))
define('gsl_stats_mad', singles, lambda data: mad(data) / stats.norm.ppf(0.75))
define('gsl_stats_wmean', weighted, lambda w, data: mp.fdot(w, data) / mp.fsum(w), 1e-9)
define('gsl_stats_wvariance', weighted, weighted_variance, 1e-9)
define('gsl_stats_wsd', weighted, lambda w, data: mp.sqrt(weighted_variance(w, data)), 1e-9)
define('gsl_stats_covariance', pairs, lambda x, y: cross(x, y) / (len(x) - 1),
       absolute=lambda x, y: 1e-14 * sd(x) * sd(y))
define('gsl_stats_correlation', pairs, lambda x, y: cross(x, y) / mp.sqrt(tss(x) * tss(y)), **UNITLESS)
define('gsl_stats_pvariance', lambda rng: pairs(rng, False), pooled)
define('gsl_stats_ttest', lambda rng: pairs(rng, False),
       lambda x, y: (mean(x) - mean(y)) / mp.sqrt(pooled(x, y) * (1 / len(x) + 1 / len(y))), **UNITLESS)


@sweep('sum')
def _(rng):
    """Within a unit in the last place, and exact if the values are whole and a float can hold their sum."""
    def agrees(arguments, reply):
        data = exact(arguments['data'])
        wanted = mp.fsum(data)
        is_exact = all(map(mp.isint, data)) and (abs(wanted) < 2**64 or float(wanted) == wanted)
        return reply['result'] == wanted if is_exact else near(reply['result'], wanted, 2.3e-16)

    ordinary = [sample(rng) for _ in times(500)] + [rng.normal(size=20000)]
    edges = ODD + [extreme(rng) for _ in times(1000)] + [rng.integers(-2**53, 2**53, 9) / 1 for _ in times(200)]
    edges += [data - np.mean(data) for data in ordinary]
    return [{'data': d} for d in ordinary], [{'data': d} for d in edges], agrees


def like_numpy(name, function):
    def agrees(arguments, reply):
        return np.array_equal(reply['result'], function(np.array(arguments['data'], float)))
    sweep(name)(lambda rng: (*singles(rng), agrees))


like_numpy('gsl_stats_min', np.min)
like_numpy('gsl_stats_max', np.max)
like_numpy('gsl_stats_min_index', np.argmin)
like_numpy('gsl_stats_max_index', np.argmax)
like_numpy('sorted', np.sort)

ORGAN_PIPE = np.concatenate([np.arange(10000.0), np.arange(10000.0)[::-1]])


def is_rearranged(arguments, reply):
    return np.array_equal(np.sort(reply['out']['data']), np.sort(arguments['data']))


@sweep('gsl_stats_median')
def _(rng):
    ordinary, edges = singles(rng)
    is_median = judge(lambda data: median(data), 2.3e-16)
    return ordinary, [*edges, {'data': ORGAN_PIPE}], lambda a, reply: is_median(a, reply) and is_rearranged(a, reply)


@sweep('gsl_stats_select')
def _(rng):
    ordinary, edges = singles(rng)
    return (
        [{**row, 'k': int(rng.integers(len(row['data'])))} for row in ordinary],
        [{**row, 'k': int(rng.integers(len(row['data']) + 1))} for row in [*edges, {'data': ORGAN_PIPE}]],
        lambda a, reply: reply['result'] == np.sort(a['data'])[a['k']] and is_rearranged(a, reply),
    )


@sweep('percentile')
def _(rng):
    """Between what NumPy gives 1e-13 to either side of p, give or take 1e-15 of the neighbouring values."""
    def agrees(arguments, reply):
        data, p = np.array(arguments['data'], np.longdouble), arguments['p']
        low, high = np.percentile(data, np.clip([p - 1e-13, p + 1e-13], 0, 100))
        slack = TINY + 1e-15 * max(abs(np.percentile(data, p, method=side)) for side in ('lower', 'higher'))
        return 0 <= p <= 100 and low - slack <= reply['result'] <= high + slack

    ordinary, edges = singles(rng)
    return (
        [{**row, 'p': p} for row in ordinary for p in (rng.uniform(0, 100), int(rng.integers(101)))],
        [{**row, 'p': p} for row in edges for p in (0, 100, rng.uniform(0, 100))]
        + [{'data': [1, 2], 'p': p} for p in (-1e-9, 100.001, *NOT_FINITE)],
        agrees,
    )


@sweep('gsl_stats_spearman')
def _(rng):
    return *pairs(rng), lambda a, reply: close(reply['result'], stats.spearmanr(a['x'], a['y'])[0], RELATIVE, 1e-14)


@sweep('gsl_fit_linear')
def _(rng):
    """Each output may also be off by what moving the ys by 1e-14 of their spread, or of their mean, would do."""
    def agrees(arguments, reply):
        x, y, out = exact(arguments['x']), exact(arguments['y']), reply['out']
        n, sxx = len(x), tss(x)
        if n < 3 or not sxx > 0:
            return False
        slope, blur = cross(x, y) / sxx, 1e-14 * mp.sqrt(tss(y))
        sumsq = mp.fsum([dy - slope * dx for dx, dy in zip(centred(x), centred(y))], squared=True)
        factors = {'cov00': 1 / mp.mpf(n) + mean(x) ** 2 / sxx, 'cov01': -mean(x) / sxx, 'cov11': 1 / sxx}
        spare = {'cov01': 1e-14 * sumsq / mp.sqrt(sxx)}
        slack = blur * (2 * mp.sqrt(sumsq) + blur)
        return (
            reply['result'] == 0
            and near(out['slope'], slope, absolute=blur / mp.sqrt(sxx))
            and near(out['intercept'], mean(y) - slope * mean(x),
                     absolute=1e-14 * abs(mean(y)) + blur * (1 + abs(mean(x)) / mp.sqrt(sxx)))
            and near(out['sumsq'], sumsq, absolute=slack)
            and all(
                near(out[name], sumsq * factor / (n - 2), absolute=slack * abs(factor) / (n - 2) + spare.get(name, 0))
                for name, factor in factors.items()
            )
        )

    return *pairs(rng), agrees
