"""routines.d/rmath.rul, in both tails, with and without logarithms. distributions.py states the tolerances."""
import math
from functools import partial

import distributions as d
from distributions import chance, count, each, positive, signed
from sweep import sweep

SCALE = positive(1e-3, 1e3, 1e-100, 1e100)
LOCATION = signed(100, 1e100)
SHAPE = positive(0.5, 1e4, 1e-3, 1e7)
SEARCHED = ('t', 'chisq', 'f', 'beta', 'gamma', 'binom', 'pois', 'nbinom')


def _same(**named):
    return tuple(named.values())


def _located(location=0, scale=1):
    return location, scale


def _t(rng, edge):
    return {'df': math.inf if edge and rng.random() < 0.1 else positive(0.5, 1e4, 1e-3, 1e10)(rng, edge)}


def _gamma(rng, edge):
    return {'shape': SHAPE(rng, edge), d.pick(rng, ['rate', 'scale']): SCALE(rng, edge)}


def _or_defaults(draw):
    return lambda rng, edge: {} if rng.random() < 0.1 else draw(rng, edge)


FAMILIES = {
    'norm': (d.NORMAL, _or_defaults(each(mean=LOCATION, sd=SCALE)), lambda mean=0, sd=1: (mean, sd)),
    'lnorm': (
        d.LOGNORMAL, _or_defaults(each(meanlog=signed(10, 1e6), sdlog=positive(0.01, 5, 1e-100, 1e6))),
        lambda meanlog=0, sdlog=1: (meanlog, sdlog)),
    't': (d.T, _t, _same),
    'chisq': (d.GAMMA, each(df=SHAPE), lambda df: (df / 2, 2)),
    'f': (d.F, each(df1=SHAPE, df2=positive(1, 1e6, 1e-3, 1e7)), _same),
    'beta': (d.BETA, each(shape1=SHAPE, shape2=SHAPE), _same),
    'gamma': (d.GAMMA, _gamma, lambda shape, rate=1, scale=1: (shape, scale / rate)),
    'exp': (d.EXPONENTIAL, _or_defaults(each(rate=SCALE)), lambda rate=1: (1 / rate,)),
    'unif': (d.UNIFORM, _or_defaults(d.interval('min', 'max', 1e100)), lambda min=0, max=1: (min, max)),
    'weibull': (d.WEIBULL, each(shape=positive(0.2, 50, 1e-3, 1e4), scale=SCALE), _same),
    'logis': (d.LOGISTIC, _or_defaults(each(location=LOCATION, scale=SCALE)), _located),
    'cauchy': (d.CAUCHY, _or_defaults(each(location=LOCATION, scale=SCALE)), _located),
    'binom': (d.BINOMIAL, each(size=count(1e5, 1e9), prob=chance(1e-100)), _same),
    'pois': (d.POISSON, each(**{'lambda': positive(0.01, 1e5, 1e-100, 1e9)}), _same),
    'geom': (d.geometric(0), each(prob=chance(1e-12)), _same),
    'nbinom': (d.NEGATIVE_BINOMIAL, each(size=positive(0.1, 1e3, 1e-3, 1e7), prob=chance(1e-6)), _same),
    'hyper': (d.HYPERGEOMETRIC, d.urn('m', 'n', 'k', 1e7), _same),
}

KNOWN = {
    'dbinom': [{'x': 999999998, 'size': 1e9, 'prob': 0.9999999999999946}],
    'df': [{'x': 372.837514282155, 'df1': 1e7, 'df2': 0.001}, {'x': 5e150, 'df1': 2015056.426754272, 'df2': 1.5645}],
    'pbeta': [
        {'q': 0.999840438777166, 'shape1': 1e7, 'shape2': 3.0665586058568928, 'log_p': True},
        {'q': 0.9998048332978668, 'shape1': 3873618.5314364964, 'shape2': 24.277599226859216, 'log_p': True},
        {'q': 9.649183981846533e-05, 'shape1': 17.022415093645343, 'shape2': 7220330.880684277, 'lower_tail': False}],
    'phyper': [{'q': 9999990, 'm': 1e7, 'n': 1, 'k': 9999991, 'lower_tail': False}],
    'qbinom': [{'p': -1e185, 'size': 1e9, 'prob': 0.7, 'lower_tail': False, 'log_p': True}],
    'qgamma': [
        {'p': -3.554560294369849e-45, 'shape': 0.140363846516108, 'rate': 1e-100, 'lower_tail': False, 'log_p': True}],
    'qf': [{'p': 0.95, 'df1': 5771, 'df2': 461008}],
}


def _register(name, family, draw, convert):
    def add(routine, kind, first, flags, ordinary=400):
        sweep(routine)(partial(
            d.compare, family=family, draw=draw, convert=convert, kind=kind, first=first, ordinary=ordinary, edges=800,
            known=KNOWN.get(routine, ()), flags=flags))

    add(f'd{name}', 'density', 'x', 'log')
    add(f'p{name}', 'tail', 'q', 'log_p')
    add(f'q{name}', 'quantile', 'p', 'log_p', 3000 if name in SEARCHED else 400)


for _name, _entry in FAMILIES.items():
    _register(_name, *_entry)
