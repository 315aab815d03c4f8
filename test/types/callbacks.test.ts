import { describe, expect, test } from 'vitest';
import { gives, refused, serveTypes, sets, testCalls } from './routes.js';

const server = serveTypes('callbacks');
const misfit = (routine, f, why) => [
  routine,
  routine === 'of_pair' ? { f } : { f, x: 1 },
  refused('type-mismatch', 'f', why),
];

describe('a routine that fits', () =>
  testCalls(server, [
    ['apply', { f: 'sqrt', x: 9 }, gives(3)],
    ['apply', { f: 'Callbacks.TRIPLE', x: 2 }, gives(6)],
    ['apply', { f: 'answer', x: 2 }, gives(42)],
    ['apply', { f: 'other.round', x: 1.5 }, gives(2)],
    ['apply', { f: 'callbacks.round', x: 1.5 }, gives(1)],
    ['apply_any', { f: 'impure', x: 2 }, gives(6)],
    ['apply_default', { x: 2 }, gives(6)],
    ['apply_default', [null, 2], gives(-1)],
    ['apply_fixed', { x: -8 }, gives(-2)],
    ['compose', { all: ['sqrt', 'triple'], x: 4 }, gives(6)],
    ['advance', { c: { f: 'triple', x: 5 } }, sets({ c: { x: 15 } })],
    ['fortran_apply', { f: 'fortran_half', x: 5 }, gives(2.5)],
    ['of_pair', { f: 'pair_sum' }, gives(7)],
  ]));

describe('any other is refused, with the reason', () =>
  testCalls(server, [
    ...['nothing', '', 'cos', 'missing', 'roots.triple', '0x1000'].map((f) => misfit('apply_any', f, 'no routine')),
    ...[4096, null, { opaque: 'a' }].map((f) => misfit('apply_any', f, 'the name of a routine')),
    misfit('apply_any', 'round', 'other.round or roots.round'),
    misfit('apply_any', 'checked', 'condition'),
    misfit('apply_any', 'ensured', 'condition'),
    misfit('apply_any', 'fixed', 'fixed'),
    misfit('apply_binary', 'scratch', 'SCRATCH'),
    misfit('apply_any', 'stateful', 'stateful'),
    misfit('apply', 'impure', 'PURE'),
    misfit('apply_any', 'single', 'SINGLE-FLOAT'),
    misfit('apply_any', 'whole', 'returns LONG'),
    misfit('apply_any', 'silent', 'returns nothing'),
    misfit('apply_any', 'three', '3 parameters'),
    misfit('apply_any', 'fortran_half', 'BY REFERENCE'),
    misfit('fortran_apply', 'triple', 'BY REFERENCE'),
    misfit('of_pair', 'triple_sum', '[3]'),
    misfit('of_pair', 'pair_writer', 'READ-WRITE'),
    ['compose', [['sqrt', 'impure'], 4], refused('type-mismatch', 'all', 'all[1]')],
    ['advance', [{ f: 'checked', x: 5 }], refused('type-mismatch', 'c', 'c.f')],
    ['apply_fixed', { f: 'sqrt', x: 1 }, refused('unknown-argument', 'f')],
  ]));

test('a routine whose fixed callback is absent is left out, and names the library', async () => {
  const { body } = await server.call('apply_absent', [1]);
  expect(body).toMatchObject(refused('unknown-routine', undefined, 'libnone.so'));
});
