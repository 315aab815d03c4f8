"""The C library's string and integer functions, against Python's. There is no tolerance."""
import re
import socket

from sweep import NOT_FINITE, sweep, times

TEXTS = ['', 'a', 'A', 'é', 'É', 'è', '😀', 'a\0b', 'a' * 5000, 'a' * 5000 + 'b', '[', '_', ' a', '0', '00', '1.9', '1.10', '09', '010']
LENGTHS = [0, 1, 2, 5001, 2 ** 32, 2 ** 63, 2 ** 64 - 1, -1, 1.5]


def sign(value):
    return (value > 0) - (value < 0)


def order(a, b):
    return (a > b) - (a < b)


def on_text(name, parameters, wanted, letters='abAB_é', seen=lambda result: result):
    names = parameters.split()

    @sweep(name)
    def make(rng):
        def draw(parameter):
            if parameter == 'n':
                return int(rng.integers(0, 8))
            return ''.join(letters[index] for index in rng.integers(0, len(letters), rng.integers(0, 8 if parameter in ('s', 'haystack') else 5)))

        def agrees(arguments, reply):
            values = [value.encode() if isinstance(value, str) else value for value in arguments.values()]
            return seen(reply['result']) == wanted(*values)

        edges = [{}]
        for parameter in names:
            edges = [{**row, parameter: value} for row in edges for value in (LENGTHS if parameter == 'n' else TEXTS)]
        return [{parameter: draw(parameter) for parameter in names} for _ in times(1000)], edges, agrees


def span(s, holds):
    return next((index for index, byte in enumerate(s) if not holds(byte)), len(s))


def rest(s, index):
    return s[index:].decode() if index >= 0 else None


def versions(a, b):
    """As strverscmp(3) has it: by the runs of digits at the first difference, where leading zeros make a fraction."""
    at = next((index for index, pair in enumerate(zip(a, b)) if pair[0] != pair[1]), min(len(a), len(b)))
    start = len(a[:at].rstrip(b'0123456789'))
    x, y = (re.match(rb'\d*', text[start:])[0] for text in (a, b))
    if x and y and x != y:
        if not x.startswith(b'0') and not y.startswith(b'0'):
            return order(int(x), int(y))
        if at > start and not a[start:at].strip(b'0') and at - start in (len(x), len(y)):
            return order(len(y), len(x))
    return order(a, b)


on_text('strlen', 's', len)
on_text('strnlen', 's n', lambda s, n: len(s[:n]))
on_text('strcmp', 'a b', order, seen=sign)
on_text('strncmp', 'a b n', lambda a, b, n: order(a[:n], b[:n]), seen=sign)
on_text('strcasecmp', 'a b', lambda a, b: order(a.lower(), b.lower()), seen=sign)
on_text('strncasecmp', 'a b n', lambda a, b, n: order(a[:n].lower(), b[:n].lower()), seen=sign)
on_text('strverscmp', 'a b', versions, letters='0019.a', seen=sign)
on_text('strspn', 's accept', lambda s, accept: span(s, lambda byte: byte in accept))
on_text('strcspn', 's reject', lambda s, reject: span(s, lambda byte: byte not in reject))
on_text('strstr', 'haystack needle', lambda haystack, needle: rest(haystack, haystack.find(needle)))
on_text('strcasestr', 'haystack needle', lambda haystack, needle: rest(haystack, haystack.lower().find(needle.lower())))
on_text('strpbrk', 's accept', lambda s, accept: rest(s, min((s.find(byte) for byte in accept if byte in s), default=-1)))


def on_integer(name, parameter, low, high, wanted):
    @sweep(name)
    def make(rng):
        ordinary = [int(rng.integers(low, high, endpoint=True)) for _ in times(500)]
        edges = [side * 2 ** bits + step for bits in (0, 7, 8, 15, 16, 31, 32, 63, 64) for side in (1, -1) for step in (-1, 0, 1)]
        rows = ([{parameter: value} for value in values] for values in (ordinary, [*edges, 1.5, *NOT_FINITE]))
        return *rows, lambda arguments, reply: reply['result'] == wanted(arguments[parameter])


on_integer('abs', 'n', 1 - 2 ** 31, 2 ** 31 - 1, abs)
on_integer('labs', 'n', 1 - 2 ** 63, 2 ** 63 - 1, abs)
on_integer('ffs', 'n', -2 ** 31, 2 ** 31 - 1, lambda n: (n & -n).bit_length())
on_integer('toupper', 'c', 0, 127, lambda c: ord(chr(c).upper()))
on_integer('tolower', 'c', 0, 127, lambda c: ord(chr(c).lower()))
for name, bits in [('htonl', 32), ('ntohl', 32), ('htons', 16), ('ntohs', 16)]:
    on_integer(name, 'n', 0, 2 ** bits - 1, getattr(socket, name))
