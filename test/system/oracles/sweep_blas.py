"""BLAS against exact fractions.

An element of a product may be off by 1e-13 of the sum of the magnitudes of its terms. Where alpha takes part,
underflow may add 1e-270. dtrsv is held to 1e-6 of the largest element of x.
"""
from fractions import Fraction

import numpy as np
from matrices import (GRAIN, ROUNDING, awkward, exact, finite, mirrored, plain, right_side, root, size, solves,
                      spoiled, with_junk)
from sweep import NOT_FINITE, sweep, times


def product(name, shapes, formulas, read=None):
    """`shapes` has a letter for each size of each argument. `formulas` gives each output from those arguments."""
    @sweep(name)
    def _(rng):
        def make():
            sizes = {letter: size(rng) for letter in 'mnk'}
            row = {key: plain(rng, *(sizes[letter] for letter in shape)) for key, shape in shapes.items()}
            return {**row, 'a': with_junk(rng, row['a'])} if read else row

        def hidden():
            """A NaN or an infinity in one argument, and zeros in another."""
            row = {key: np.array(value) for key, value in make().items()}
            row[rng.choice(list(row))][...] = 0
            row[rng.choice(list(row))].flat[0] = rng.choice(NOT_FINITE)
            return row

        def agrees(row, reply):
            row = {**row, 'a': read(row['a'])} if read else dict(row)
            if row.get('beta') == 0:
                last = list(shapes)[-1]
                row[last] = np.zeros_like(row[last])
            got = {'result': reply['result'], **reply.get('out', {})}
            if all(np.size(got[key]) == 0 for key in formulas):
                return any(np.size(value) == 0 for value in row.values())
            if not finite(*row.values()):
                return False
            values = {key: exact(value) for key, value in row.items()}
            magnitudes = {key: abs(value) for key, value in values.items()}
            floor = Fraction(1e-270) if 'alpha' in row else GRAIN
            for key, formula in formulas.items():
                wanted, terms = formula(**values), formula(**magnitudes)
                if name == 'drot':
                    terms = (magnitudes['c'] + magnitudes['s']) * (magnitudes['x'] + magnitudes['y'])
                if np.shape(got[key]) != np.shape(wanted):
                    return False
                if not np.all(abs(exact(got[key]) - wanted) <= ROUNDING * terms + floor):
                    return False
            return True

        return [make() for _ in times(150)], [*spoiled(rng, make, 120), *(hidden() for _ in times(40))], agrees


product('ddot', {'x': 'n', 'y': 'n'}, {'result': lambda x, y: sum(x * y)})
product('dasum', {'x': 'n'}, {'result': lambda x: sum(abs(x))})
product('dnrm2', {'x': 'n'}, {'result': lambda x: root(Fraction(sum(x * x)))})
product('daxpy', {'alpha': '', 'x': 'n', 'y': 'n'}, {'y': lambda alpha, x, y: alpha * x + y})
product('dscal', {'alpha': '', 'x': 'n'}, {'x': lambda alpha, x: alpha * x})
product('drot', {'x': 'n', 'y': 'n', 'c': '', 's': ''},
        {'x': lambda x, y, c, s: c * x + s * y, 'y': lambda x, y, c, s: c * y - s * x})
product('dgemv', {'alpha': '', 'a': 'mn', 'x': 'n', 'beta': '', 'y': 'm'},
        {'y': lambda alpha, a, x, beta, y: alpha * (a @ x) + beta * y})
product('matvec', {'a': 'mn', 'x': 'n'}, {'y': lambda a, x: a @ x})
product('dger', {'alpha': '', 'x': 'm', 'y': 'n', 'a': 'mn'}, {'a': lambda alpha, x, y, a: a + alpha * np.outer(x, y)})
product('dsymv', {'alpha': '', 'a': 'nn', 'x': 'n', 'beta': '', 'y': 'n'},
        {'y': lambda alpha, a, x, beta, y: alpha * (a @ x) + beta * y}, mirrored)
product('dtrmv', {'a': 'nn', 'x': 'n'}, {'x': lambda a, x: a @ x}, np.tril)
product('dgemm', {'alpha': '', 'a': 'mk', 'b': 'kn', 'beta': '', 'c': 'mn'},
        {'c': lambda alpha, a, b, beta, c: alpha * (a @ b) + beta * c})
product('matmul', {'a': 'mk', 'b': 'kn'}, {'c': lambda a, b: a @ b})
product('dsymm', {'alpha': '', 'a': 'mm', 'b': 'mn', 'beta': '', 'c': 'mn'},
        {'c': lambda alpha, a, b, beta, c: alpha * (a @ b) + beta * c}, mirrored)
product('dtrmm', {'alpha': '', 'a': 'mm', 'b': 'mn'}, {'b': lambda alpha, a, b: alpha * (a @ b)}, np.tril)


@sweep('idamax')
def _(rng):
    def make():
        return {'x': np.round(rng.normal(size=size(rng, 40)) * 5)}

    def agrees(row, reply):
        return not np.any(np.isnan(row['x'])) and reply['result'] == np.argmax(np.abs(row['x'])) + 1

    return [make() for _ in times(300)], spoiled(rng, make, 200), agrees


@sweep('dtrsv')
def _(rng):
    def make():
        n = size(rng)
        return {'a': with_junk(rng, plain(rng, n, n)), 'b': plain(rng, n)}

    def hard():
        n = size(rng)
        a = awkward(rng, n, n)
        a = np.linalg.qr(a)[1].T if rng.random() < 0.5 else np.tril(a)
        return {'a': a, 'b': right_side(rng, a)}

    def agrees(row, reply):
        a, b = np.tril(row['a']), row['b']
        return finite(a, b) and np.all(np.diag(a)) and solves(exact(a), exact(b), reply['out']['b'])

    scaled = {'a': np.diag([1e-20, 1]), 'b': [1e-20, 1]}
    return [scaled, *(make() for _ in times(200))], [*(hard() for _ in times(300)), *spoiled(rng, make, 150)], agrees
