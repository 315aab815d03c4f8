import { describe, expect, test } from 'vitest';
import { openContext } from '../support/contexts.js';
import { range } from '../support/load.js';
import { send } from '../support/wire.js';
import { failed, gives, refused, serveTypes, sets, testCalls } from './routes.js';

const MOST = 9000;
const server = serveTypes('structs', ['--max-elements', String(MOST)]);
const p = (x, y) => ({ x, y });
const CORNERS = [p(0, 0), p(4, 0), p(0, 3)];
const polygon = (corners = CORNERS) => ({ name: 'abc', corners });
const NARROW = { b: 126, u: 2 ** 32 - 1, key: { base64: 'AQI=' }, at: [-32768, 32767] };
const CELLS = [range(3, 1), range(3, 4)];
const TABLE = { rows: 2, columns: 3, cells: CELLS };

describe('passing', () =>
  testCalls(server, [
    ['midpoint', { a: p(0, 2), b: { Y: 4, X: 1 } }, gives(p(0.5, 3))],
    ['point_sum', { p: p(1, 2) }, gives(3)],
    ['swap', { p: p(1, 2) }, sets({ p: p(2, 1) })],
    ['swap', {}, refused('missing-argument', 'p')],
    ['swap_all', { p: [[p(1, 2)], [p(3, 4)]] }, sets({ p: [[p(2, 1)], [p(4, 3)]] })],
    ['point_if', { wanted: 1 }, gives(p(3, 4))],
    ['point_if', { wanted: 0 }, gives(null)],
    ['grid_at', { g: { cells: CELLS }, index: 1 }, gives(2)],
    ['fortran_grid_at', { g: { cells: CELLS }, index: 1 }, gives(4)],
    ['tagged', { t: { integer: 7 } }, gives(7)],
    ['tagged', { t: { float: 7, integer: 8 } }, gives(8)],
  ]));

describe('each field is checked like an argument', () =>
  testCalls(server, [
    ...[[1, 2], 1, 'x', null].map((a) => ['midpoint', [a, p(0, 0)], refused('type-mismatch', 'a')]),
    ['midpoint', [p(0, 0), { x: 1 }], refused('missing-argument', 'b', 'b.y')],
    ['midpoint', [p(0, 0), { ...p(1, 2), z: 3 }], refused('unknown-argument', 'b', '"z"')],
    ['midpoint', [p(0, 0), { x: 1, X: 2 }], refused('bad-json', 'b')],
    ['midpoint', [p(0, null), p(0, 0)], refused('type-mismatch', 'a', 'a.y')],
    ['area', [polygon([p(0, 0), p(0, 0), p(0, '3')])], refused('type-mismatch', 'shape', 'shape.corners[2].y')],
    ['area', [polygon([p(0, 0), { x: 1 }])], refused('missing-argument', 'shape', 'shape.corners[1].y')],
    ['area', [{ ...polygon(), count: 9 }], refused('unknown-argument', 'shape', 'count')],
    ['area', [{ ...polygon(), name: 'abcd' }], refused('too-long', 'shape', 'shape.name')],
    ...[null, 4096, { opaque: 'a' }].map((at) => [
      'area',
      [polygon(at)],
      refused('type-mismatch', 'shape', 'shape.corners'),
    ]),
    ['narrow', { s: NARROW }, sets({ s: NARROW })],
    ['narrow', { s: { ...NARROW, b: 1.5 } }, { ...sets({ s: { ...NARROW, b: 2 } }), warnings: ['rounded'] }],
    ['narrow', { s: { ...NARROW, b: 127 } }, refused('out-of-range', 's', 's.n')],
    ['narrow', { s: { ...NARROW, b: -129 } }, refused('out-of-range', 's', 's.b')],
    ['narrow', { s: { ...NARROW, u: 2 ** 32 } }, refused('out-of-range', 's', 's.u')],
    ['narrow', { s: { ...NARROW, at: [0, 32768] } }, refused('out-of-range', 's', 's.at[1]')],
    ['narrow', { s: { ...NARROW, at: [0] } }, refused('wrong-shape', 's', 's.at')],
    ['narrow', { s: { ...NARROW, at: [0, 0, 0] } }, refused('wrong-shape', 's', 's.at')],
    ['narrow', { s: { ...NARROW, key: [1, 2, 3] } }, refused('wrong-shape', 's', 's.key')],
    ['resize', [{ ...TABLE, rows: 3 }, 0, 0], refused('wrong-shape', 't', 't.cells')],
    ['resize', [{ ...TABLE, rows: -1 }, 0, 0], refused('out-of-range', 't')],
  ]));

describe('modifiers of fields', () =>
  testCalls(server, [
    ['weigh', { o: {} }, gives(599)],
    ['weigh', { o: { level: 1, limit: 2, name: 'abc' } }, gives(123)],
    ['weigh', { o: { limit: null, name: null } }, gives(599)],
    ['weigh', { o: { level: null } }, refused('type-mismatch', 'o', 'o.level')],
    ['prefix', { s: { count: 2, items: [1, 2, 3] } }, sets({ s: { count: 2, items: [1, 2] } })],
    ['prefix', { s: { count: 4, items: [1, 2, 3] } }, sets({ s: { count: 4, items: [1, 2, 3] } })],
    ['measure', {}, sets({ s: { value: 8 } })],
    ['measure_all', { n: 2 }, sets({ s: [{ value: 8 }, { value: 8 }] })],
    ['unwrap', {}, sets({ w: { inner: { value: 1608 } } })],
  ]));

describe('pointer fields', () => {
  testCalls(server, [
    ['area', { shape: polygon() }, gives(6)],
    ['area', { shape: polygon([]) }, gives(0)],
    ['reshape', [polygon(), 0, 2], sets({ shape: polygon(CORNERS.slice(0, 2)) })],
    ['reshape', [polygon(), 0, 4], sets({ shape: polygon() })],
    ['reshape', [polygon(), 0, -1], sets({ shape: polygon([]) })],
    ['reshape', [polygon(), 1, 3], sets({ shape: polygon(CORNERS.slice(1)) })],
    ['reshape', [polygon(), 3, 3], sets({ shape: polygon([]) })],
    ['drop_corners', { shape: polygon() }, sets({ shape: { name: 'zzzz', corners: null } })],
    ['primes', { count: 0 }, sets({ list: { count: 0, items: null, label: null } }, true)],
    ['primes', { count: 3 }, sets({ list: { count: 3, items: [2, 3, 5], label: 'primes' } }, true)],
    ['primes', { count: MOST + 1 }, failed('too-large')],
    ['resize', [TABLE, 1, 9], sets({ t: { rows: 1, columns: 9, cells: [[1, 4, 2, 5, 3, 6]] } })],
    ['resize', [TABLE, 2 ** 31 - 1, 0], failed('too-large')],
    ['resize', [TABLE, 2 ** 31 - 1, 1], failed('too-large')],
  ]);

  test('are guarded', async () => {
    expect((await server.call('past_corners', [polygon()])).body.error.code).toBe('routine-crashed');
  });

  test('that callers see are handles, and never addresses', async () => {
    expect((await send(server, 'GET /routines/own')).body.traits.stateful).toBe(true);
    const context = await openContext(server);
    const owner = await context.value('own', 41);
    expect(owner).toEqual({ memory: { opaque: expect.any(String) }, n: 1 });
    expect(await context.value('owned', owner)).toBe(41);
    expect(await context.value('owned', { memory: null, n: 0 })).toBe(-1);
    expect((await context.call('owned', { memory: 4096, n: 0 })).body).toMatchObject(
      refused('type-mismatch', 'o', 'o.memory'),
    );
    expect((await server.call('owned', [owner])).body).toMatchObject(refused('stale-handle', 'o', 'o.memory'));
    await context.end();
  });
});

describe('FIELD', () =>
  testCalls(server, [
    ['ordered', [p(1, 0), p(3, 0)], gives(p(2, 0))],
    ['ordered', [p(1, 0), p(1, 0)], refused('requirement-failed', undefined, 'a.x')],
    ['some_point', [1], gives(p(3, 4))],
    ['some_point', [0], failed('routine-failed')],
    ['unsent_size', {}, gives(8)],
  ]));

test('the largest structs go by value', async () => {
  const { body } = await server.call('both_ends', [{ bytes: 'a' }, { bytes: `${'x'.repeat(4094)}b` }]);
  expect(body).toEqual(gives(97 + 98));
});

test.each([
  ['room in place', 'notes', { text: '' }, 600],
  ['a pointer and the fields behind it', 'links', { to: p(0, 0) }, 3],
])('%s count against --max-elements', async (_, routine, element, each) => {
  const call = (count) => server.call(routine, [Array(count).fill(element)]);
  expect((await call(MOST / each)).status).toBe(200);
  expect((await call(MOST / each + 1)).body).toMatchObject(refused('too-large'));
});

test('structs are named components, and hide their fixed fields', async () => {
  const { schemas } = (await send(server, 'GET /openapi.json')).body.components;
  expect(schemas['shapes.point']).toMatchObject({ description: 'A place in the plane.', required: ['x', 'y'] });
  expect(Object.keys(schemas['shapes.polygon'].properties)).toEqual(['name', 'corners']);
});
