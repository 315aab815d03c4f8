"""Compares a server's answers with independent ones. oracles.test.ts runs each module beside this one.

    /usr/bin/python3 test/system/oracles/sweep.py URL MODULE [ROUTINE ...]

It prints a line of JSON for each routine. SWEEP_SEED gives other arguments, and SWEEP_SCALE=10 ten times as many.
"""
import importlib
import json
import math
import os
import sys
import urllib.request
import warnings
import zlib

import numpy as np

SEED = int(os.environ.get('SWEEP_SEED', 1))
SCALE = float(os.environ.get('SWEEP_SCALE', 1))
MOST_SHOWN = 5

NOT_FINITE = [math.nan, math.inf, -math.inf]

_sweeps = {}


def sweep(name, allowance=0.01):
    """Registers a function from a seeded generator to (ordinary, edges, agrees).

    `ordinary` and `edges` are lists of arguments by name. `agrees(arguments, reply)` judges each reply that has no
    error and no warning. Only the share `allowance` of the ordinary ones may have either.
    """
    def register(make):
        assert name.lower() not in _sweeps, f'{name} has two sweeps'
        _sweeps[name.lower()] = (make, allowance)
        return make
    return register


def times(count):
    """A range of so many, at the scale that was asked for."""
    return range(max(1, round(count * SCALE)))


def close(got, wanted, relative, absolute=0.0):
    """For numbers or arrays. Each element is judged by its own size, and nothing is close to a NaN or an infinity."""
    got, wanted = np.asarray(got, dtype=complex), np.asarray(wanted, dtype=complex)
    if got.shape != wanted.shape or not np.all(np.isfinite(wanted)):
        return got.size == wanted.size == 0
    return bool(np.all(np.abs(got - wanted) <= np.maximum(relative * np.abs(wanted), absolute)))


def _encode(value):
    if isinstance(value, complex):
        return {'re': value.real, 'im': value.imag}
    return value.tolist()


def _decode(value):
    if value.keys() == {'float'}:
        return float(value['float'])
    if value.keys() == {'integer'}:
        return int(value['integer'])
    return complex(value['re'], value['im']) if value.keys() == {'re', 'im'} else value


def _map(url, name, rows):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    request = urllib.request.Request(f'{url}/map/{name}', json.dumps(rows, default=_encode).encode())
    request.add_header('Content-Type', 'application/json')
    with opener.open(request) as response:
        return json.load(response, object_hook=_decode)


def _show(arguments, reply):
    return f'{json.dumps(arguments, default=_encode)[:400]} -> {json.dumps(reply, default=_encode)[:400]}'


def _run(url, name):
    make, allowance = _sweeps[name]
    ordinary, edges, agrees = make(np.random.default_rng([SEED, zlib.crc32(name.encode())]))
    rows = [*ordinary, *edges]
    wrong, broken, refused = [], [], []
    for index, (arguments, reply) in enumerate(zip(rows, _map(url, name, rows), strict=True)):
        code = reply.get('error', {}).get('code')
        if code in ('routine-crashed', 'timed-out', 'not-run', 'internal', 'unknown-argument', 'missing-argument'):
            broken.append(_show(arguments, reply))
        elif code or 'warnings' in reply:
            if index < len(ordinary):
                refused.append(_show(arguments, reply))
        elif not agrees(arguments, reply):
            wrong.append(_show(arguments, reply))
    return {
        'name': name, 'ordinary': len(ordinary), 'edges': len(edges), 'allowance': allowance,
        'wrong': len(wrong), 'broken': len(broken), 'refused': len(refused),
        'samples': {'wrong': wrong[:MOST_SHOWN], 'broken': broken[:MOST_SHOWN], 'refused': refused[:MOST_SHOWN]},
    }


def main(url, module, *names):
    warnings.simplefilter('ignore')
    importlib.import_module(module)
    for name in [name.lower() for name in names] or _sweeps:
        print(json.dumps(_run(url, name)), flush=True)


if __name__ == '__main__':
    sys.dont_write_bytecode = True
    # The modules import this file by name, and must register with the copy that runs.
    importlib.import_module('sweep').main(*sys.argv[1:])
