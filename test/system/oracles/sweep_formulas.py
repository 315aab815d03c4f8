"""The everyday formulas, against exact decimal arithmetic and mpmath."""
import decimal
import itertools
import math
import sys

import mpmath as mp

from sweep import NOT_FINITE, sweep, times

LEAST = sys.float_info.min
GREATEST = sys.float_info.max


def named(names, rows):
    return [dict(zip(names.split(), row)) for row in rows]


def size(rng, low, high):
    return 10 ** rng.uniform(low, high)


def sign(rng):
    return 1 if rng.random() < 0.5 else -1


@sweep('round_to')
def round_to(rng):
    """No tolerance: the double nearest to the exactly rounded value."""
    exact = decimal.Context(prec=2000, rounding=decimal.ROUND_HALF_UP)

    def agrees(arguments, reply):
        unit = decimal.Decimal(f'1e{-max(-400, min(1100, arguments["digits"]))}')
        return isinstance(arguments['digits'], int) and reply['result'] == float(exact.quantize(decimal.Decimal(arguments['x']), unit))

    ordinary = []
    for _ in times(3000):
        digits = int(rng.integers(-22, 23) if rng.random() < 0.5 else rng.integers(-3, 7))
        half = sign(rng) * float(f'{int(size(rng, -1, 17))}.5e{-digits}')
        ordinary += [(x, digits) for x in (half, math.nextafter(half, 0), math.nextafter(half, 2 * half))]
        ordinary += [(sign(rng) * size(rng, low, high) * 10.0 ** -digits, digits) for low, high in ((-2, 18), (15, 17), (-280, 280))]
        ordinary.append((int(rng.integers(-10 ** 6, 10 ** 6)) / 2 ** int(rng.integers(0, 8)), digits))
    values = [0.0, 5e-324, 1e-300, 1.5e-30, 0.49999999999999994, 0.5, 2.5, 2.675, 1.005, 2.0 ** 52 - 0.5, 2.0 ** 52 + 1, 2.0 ** 53,
              2.0 ** 53 + 2, 5e21, 5e22, 1e23, 1.5e300, GREATEST, *NOT_FINITE]
    places = [-2 ** 31, -400, -309, -308, -300, *range(-24, 25), 30, 300, 323, 324, 400, 2 ** 31 - 1, 1.5]
    edges = [(side * x, digits) for x in values for side in (1, -1) for digits in places]
    edges += [(size(rng, -320, 308), int(rng.integers(-330, 330))) for _ in times(2000)]
    return named('x digits', ordinary), named('x digits', edges), agrees


@sweep('payment')
def payment(rng):
    """A relative 1e-14, or 1e-12 at a negative rate, where the payment falls exponentially."""
    @mp.workdps(40)
    def agrees(arguments, reply):
        rate, periods, principal = map(mp.mpf, arguments.values())
        wanted = principal * rate / -mp.expm1(-periods * mp.log1p(rate)) if rate else principal / periods
        return abs(reply['result'] - wanted) <= max((1e-12 if rate < 0 else 1e-14) * wanted, LEAST)

    rates = [lambda: rng.uniform(0, 0.3), lambda: sign(rng) * size(rng, -20, -1), lambda: 0.0]
    ordinary = [(rate(), int(rng.integers(1, 1000)), size(rng, 0, 10)) for _ in times(500) for rate in rates]
    edges = itertools.product([0.0, 5e-324, -5e-324, 1e-300, 1e-200, 1e-17, 1.0, 1e10, 1e300, GREATEST, -0.5, -1 + 1e-16, -1.0, -2.0, *NOT_FINITE],
                              [0, 1e-300, 1, 2.5, 360, 1100, 1e17, 1e300, GREATEST, -1, *NOT_FINITE],
                              [0.0, 1e-300, 1200.0, 1e300, -1.0, *NOT_FINITE])
    return named('rate periods principal', ordinary), named('rate periods principal', edges), agrees


@sweep('great_circle')
def great_circle(rng):
    """A relative 1e-14 at any distance, by the cross and dot products of the points' vectors."""
    def vector(lat, lon):
        lat, lon = mp.mpf(lat) / 180, mp.mpf(math.fmod(lon, 360)) / 180
        return mp.cospi(lat) * mp.cospi(lon), mp.cospi(lat) * mp.sinpi(lon), mp.sinpi(lat)

    @mp.workdps(70)
    def agrees(arguments, reply):
        lat1, lon1, lat2, lon2 = arguments.values()
        a, b = vector(lat1, lon1), vector(lat2, lon2)
        cross = mp.norm([a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)])
        wanted = mp.mpf('6371.0088') * mp.atan2(cross, mp.fdot(a, b))
        return max(abs(lat1), abs(lat2)) <= 90 and abs(reply['result'] - wanted) <= max(1e-14 * wanted, 1e-60)

    def near(value, limit=math.inf):
        return max(-limit, min(limit, value + sign(rng) * size(rng, -14, -1)))

    ordinary = []
    for _ in times(300):
        lat, lon = rng.uniform(-90, 90), rng.uniform(-180, 180)
        ordinary += [(lat, lon, rng.uniform(-90, 90), rng.uniform(-180, 360)), (lat, lon, near(lat, 90), near(lon)),
                     (lat, lon, near(-lat, 90), near(lon + 180)), (lat, near(180), near(lat, 90), near(-180)),
                     (near(90, 90), lon, near(90, 90), rng.uniform(-180, 180))]
    points = list(itertools.product([0.0, 45.0, 90.0, -90.0, 90.1, math.nan], [0.0, 1e-30, 180.0, -180.0, 720.0, 1e300, math.inf]))
    names = 'lat1 lon1 lat2 lon2'
    return named(names, ordinary), named(names, [(*a, *b) for a in points for b in points]), agrees
