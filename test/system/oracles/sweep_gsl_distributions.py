"""routines.d/gsl-distributions.rul. distributions.py states the tolerances."""
from functools import partial

import distributions as d
from distributions import chance, count, each, positive, signed
from sweep import sweep

SCALE = positive(1e-3, 1e3, 1e-100, 1e100)
SHAPE = positive(0.2, 50, 1e-100, 1e100)

# GSL adds nine logarithms of factorials, each as large as 3e7.
HYPERGEOMETRIC_RELATIVE = 1e-7
# GSL's search does not converge on about 4% of the beta's ordinary arguments, and 1% of the F's.
ALLOWANCES = {'beta': 0.05, 'fdist': 0.02}


def _same(**named):
    return tuple(named.values())


def _centred(**named):
    return 0, *(named.values() or [1])


# The family, its parameters, their meaning, and the parameters of its quantiles where GSL searches for them.
FAMILIES = {
    'ugaussian': (d.NORMAL, each(), _centred, None),
    'gaussian': (d.NORMAL, each(sigma=SCALE), _centred, None),
    'lognormal': (d.LOGNORMAL, each(mu=signed(10, 1e300), sigma=positive(0.01, 5, 1e-100, 1e100)), _same, None),
    'exponential': (d.EXPONENTIAL, each(mean=SCALE), _same, None),
    'flat': (d.UNIFORM, d.interval('a', 'b', 1e300), _same, None),
    'tdist': (d.T, each(nu=positive(0.5, 1e4, 0.1, 1e6)), _same, each(nu=positive(1, 1e4, 1, 1e6))),
    'chisq': (
        d.GAMMA, each(nu=positive(0.5, 2e4, 0.1, 2e4)), lambda nu: (nu / 2, 2), each(nu=positive(1, 2e4, 1, 2e4))),
    'fdist': (
        d.F, each(nu1=positive(1, 1e3, 0.1, 1e5), nu2=positive(1, 1e4, 0.1, 1e5)), _same,
        each(nu1=positive(1, 1e3, 1, 1e4), nu2=positive(1, 1e4, 1, 1e4))),
    'gamma': (
        d.GAMMA, each(shape=positive(0.1, 1e4, 0.01, 1e4), scale=SCALE), _same,
        each(shape=positive(0.5, 1e4, 0.5, 1e4), scale=SCALE)),
    'beta': (
        d.BETA, each(a=positive(0.5, 1e3, 0.01, 1e5), b=positive(0.5, 1e3, 0.01, 1e5)), _same,
        each(a=positive(0.5, 1e4, 0.5, 1e4), b=positive(0.5, 1e4, 0.5, 1e4))),
    'weibull': (d.WEIBULL, each(shape=SHAPE, scale=SCALE), _same, None),
    'logistic': (d.LOGISTIC, each(scale=SCALE), _centred, None),
    'cauchy': (d.CAUCHY, each(scale=SCALE), _centred, None),
    'laplace': (d.LAPLACE, each(scale=SCALE), _centred, None),
    'pareto': (d.PARETO, each(shape=SHAPE, minimum=SCALE), _same, None),
    'binomial': (d.BINOMIAL, each(n=count(1e5, 1e6), p=chance(1e-300)), _same, None),
    'poisson': (d.POISSON, each(mean=positive(0.01, 1e4, 1e-100, 1e4)), _same, None),
    'geometric': (d.geometric(1), each(p=chance(1e-300)), _same, None),
    'negative_binomial': (d.NEGATIVE_BINOMIAL, each(n=positive(0.1, 500, 0.01, 1e5), p=chance(1e-300)), _same, None),
    'hypergeometric': (d.HYPERGEOMETRIC, d.urn('good', 'bad', 'draws', 1e6), _same, None),
}

KNOWN = {
    'gsl_cdf_chisq_Qinv': [{'q': 0.025, 'nu': 5359}],
    'gsl_cdf_fdist_Pinv': [{'p': 0.95, 'nu1': 1, 'nu2': 271}],
    'gsl_ran_gamma_pdf': [{'x': 0, 'shape': 0.5, 'scale': 1}],
    'gsl_cdf_tdist_P': [{'x': -16.63, 'nu': 49}],
    'gsl_cdf_tdist_Q': [{'x': 26.5, 'nu': 78}],
    'gsl_cdf_binomial_P': [{'k': 3, 'n': 1000000, 'p': 1e-4}],
    'gsl_cdf_negative_binomial_Q': [{'k': 500000, 'n': 2, 'p': 1e-4}],
    'gsl_cdf_hypergeometric_Q': [{'k': 0, 'good': 1, 'bad': 1000000, 'draws': 1}],
}


def _flat_density(rng, compare):
    """GSL's interval leaves out its upper end."""
    ordinary, edges, agrees = compare(rng)
    return ordinary, edges, lambda row, reply: reply['result'] == 0 if row['x'] == row['b'] else agrees(row, reply)


def _register(name, family, draw, convert, searched):
    def add(routine, kind, first, draw=draw, ordinary=400, allowance=0.01, **options):
        if family is d.HYPERGEOMETRIC:
            options['relative'] = HYPERGEOMETRIC_RELATIVE
        make = partial(
            d.compare, family=family, draw=draw, convert=convert, kind=kind, first=first, ordinary=ordinary, edges=600,
            known=KNOWN.get(routine, ()), **options)
        sweep(routine, allowance)(partial(_flat_density, compare=make) if routine == 'gsl_ran_flat_pdf' else make)

    point = 'k' if family.discrete else 'x'
    add(f'gsl_ran_{name}_pdf', 'density', point)
    for tail in 'PQ':
        add(f'gsl_cdf_{name}_{tail}', 'tail', point, lower=tail == 'P')
        if not family.discrete:
            add(f'gsl_cdf_{name}_{tail}inv', 'quantile', tail.lower(), searched or draw, 5000 if searched else 400,
                ALLOWANCES.get(name, 0.01), lower=tail == 'P')


for _name, _entry in FAMILIES.items():
    _register(_name, *_entry)
