import { beforeAll, describe, expect, test } from 'vitest';
import { context, newGate, openContext, outcome, pipeline } from '../support/contexts.js';
import { expectError } from '../support/errors.js';
import { serve } from '../support/server.js';
import { fixture } from '../support/workspace.js';

const HANDLE = { opaque: expect.any(String) };
let folder, server, own;
beforeAll(async () => {
  folder = fixture('handles');
  server = await serve([folder]);
  own = await openContext(server);
});
const boxes = (...values) => Promise.all(values.map((value) => own.value('box', value)));

/** The routine's own count of runs bears out `ran`. */
async function expectRefusal(where, [name, ...args], status, fields) {
  const before = await where.value('runs');
  expectError(await where.call(name, ...args), status, { ran: false, ...fields });
  expect(await where.value('runs')).toBe(before);
}
const expectStale = (handle) => expectRefusal(own, ['unbox_any', handle], 410, { code: 'stale-handle' });

describe('mechanisms', () => {
  test.each([
    ['box', (body) => [body.result], [3]],
    ['box_at', (body) => [body.result], [3]],
    ['box_into', (body) => [body.out.b], [3]],
    ['fill', (body) => body.out.boxes, [1, 2, 3]],
    ['several', (body) => body.result, [1, 2, 3]],
  ])('%s gives handles of the declared kind', async (name, pick, values) => {
    const handles = pick(await own.answer(name, 3));
    expect(handles).toEqual(values.map(() => HANDLE));
    expect(await Promise.all(handles.map((handle) => own.value('unbox', handle)))).toEqual(values);
  });

  test.each(['unbox', 'unbox_any', 'unbox_optional', 'unbox_at', 'unbox_at_any', 'unbox_at_optional'])(
    '%s gets the address',
    async (name) => expect(await own.value(name, await own.value('box', 7))).toBe(7),
  );

  test.each([
    ['unbox_any', [null], -1],
    ['unbox_optional', [null], -1],
    ['unbox_optional', [], -1],
    ['unbox_null', [], -1],
    ['unbox_at_any', [null], -1],
    ['unbox_at_optional', [null], -2],
    ['unbox_at_optional', [], -2],
    ['same', [null], null],
    ['box_at', [0], null],
    ['box_scratch', [1], null],
    ['drop_optional', [null], null],
    ['drop_optional', [], null],
    ['digits', [[]], 0],
    ['several', [0], []],
  ])('%s %j gives %j', async (name, args, result) => expect(await own.answer(name, ...args)).toEqual({ result }));

  test('a change is seen only in a read-write pointer, which starts null if left out', async () => {
    const [b] = await boxes(4);
    expect(await own.value('unbox', (await own.answer('successor', b)).out.b)).toBe(5);
    expect(await own.answer('successor_unseen', b)).toEqual({ result: null });
    expect(await own.value('unbox', b)).toBe(4);
    expect(await own.value('unbox', (await own.answer('successor')).out.b)).toBe(0);
  });

  test('arrays keep their order and their nulls, and are padded and cut', async () => {
    const [a, b, c] = await boxes(1, 2, 3);
    expect(await own.value('digits', [c, a, b, a])).toBe(3121);
    expect((await own.answer('swap', [a, null])).out.b).toEqual([null, a]);
    expect(await own.answer('digits_any', [b])).toMatchObject({ result: 200, warnings: [{ code: 'padded' }] });
    expect(await own.answer('digits_any', [a, b, c, a])).toMatchObject({
      result: 123,
      warnings: [{ code: 'truncated' }],
    });
  });

  test('a short array cannot pass null pointers where a kind is declared', async () => {
    const { status, body } = await own.call('digits_three', await boxes(1));
    expect({ status, ran: body.error?.ran }).toEqual({ status: 422, ran: false });
  });
});

describe('identity', () => {
  test('an address has one handle for each kind, and without a kind gets its newest', async () => {
    const plain = await own.value('plain', 1);
    expect(await own.value('same', plain)).toEqual(plain);
    const box = await own.value('as_box', plain);
    const crate = await own.value('as_crate', plain);
    expect(new Set([plain, box, crate].map(({ opaque }) => opaque)).size).toBe(3);
    expect(await own.value('as_box', crate)).toEqual(box);
    expect(await own.value('same', plain)).toEqual(crate);
    await own.answer('drop', box);
    for (const handle of [plain, box, crate]) await expectStale(handle);
  });

  test.each([
    ['renew', (body) => body.result, 4],
    ['replace', (body) => body.out.b, 5],
  ])('%s releases one handle and gives a live new one', async (name, pick, value) => {
    const [old] = await boxes(4);
    const fresh = pick(await own.answer(name, old));
    await expectStale(old);
    expect(await own.value('unbox', fresh)).toBe(value);
  });

  test('a handle is released if the routine ran, though it failed, and kept if it did not', async () => {
    const [b] = await boxes(4);
    await expectRefusal(own, ['drop_if', b, 0], 422, { code: 'requirement-failed' });
    await expectRefusal(own, ['drop_all', [b, { opaque: 'invented' }]], 410, { code: 'stale-handle', index: 1 });
    await expectRefusal(own, ['drop_all', [b, b]], 410, { code: 'stale-handle', index: 1 });
    expectError(await own.call('drop_failing', b), 422, { code: 'routine-failed', ran: true });
    await expectStale(b);
  });

  test('every handle of an array is released', async () => {
    const all = await boxes(1, 2);
    await own.answer('drop_all', all);
    for (const handle of all) await expectStale(handle);
  });
});

describe('refusals', () => {
  const bad = {};
  let good;
  beforeAll(async () => {
    [good, bad.released] = await boxes(1, 2);
    await own.answer('drop', bad.released);
    const [other, doomed] = await Promise.all([openContext(server), openContext(server)]);
    Object.assign(bad, {
      invented: { opaque: '0'.repeat(good.opaque.length) },
      lengthened: { opaque: `${good.opaque}0` },
      'named like a property': { opaque: '__proto__' },
      'from another context': await other.value('box', 1),
      'from the default context': await context(server).value('box', 1),
      'from an ended context': await doomed.value('box', 1),
      'of another kind': await own.value('crate', 1),
      'of no kind': await own.value('plain', 1),
      'a number': 4096,
      'a bare string': good.opaque,
      'an instance': { instance: 1 },
      'a malformed tag': { opaque: 4096 },
      null: null,
    });
    await doomed.end();
  });
  const stale = [
    'invented',
    'lengthened',
    'named like a property',
    'released',
    'from another context',
    'from the default context',
    'from an ended context',
  ];
  const mismatched = [
    'of another kind',
    'of no kind',
    'a number',
    'a bare string',
    'an instance',
    'a malformed tag',
    'null',
  ];

  test.each([
    ...stale.map((what) => [what, 410, 'stale-handle']),
    ...mismatched.map((what) => [what, 422, 'type-mismatch']),
  ])('a handle that is %s is %i %s', async (what, status, code) => {
    for (const name of ['unbox', 'unbox_at', 'successor', 'drop'])
      await expectRefusal(own, [name, bad[what]], status, { code, argument: 'b' });
    await expectRefusal(own, ['digits', [good, bad[what]]], status, { code, argument: 'b', index: 1 });
  });

  test('a call that was waiting as its handle was released does not run', async () => {
    const [b] = await boxes(6);
    const gate = newGate();
    const before = await own.value('runs');
    const steps = ['unbox', 'drop', 'unbox', 'drop'].map((name) => own.step(name, b));
    const replies = await pipeline(server, [
      own.step('wait_for', gate),
      ...steps,
      context(server).step('open_gate', gate),
    ]);
    expect(replies.map(outcome)).toEqual([200, 6, 200, 'stale-handle', 'stale-handle', 200]);
    expect(await own.value('runs')).toBe(before + 2);
  });
});

describe('--max-handles', () => {
  const FULL = { code: 'too-many-handles' };
  let small;
  beforeAll(async () => void (small = await serve([folder, '--max-handles', '3'])));

  test('a call that could pass it does not run, and a release makes room', async () => {
    const full = await openContext(small);
    await expectRefusal(full, ['several', 4], 429, FULL);
    const [a, b] = await full.value('several', 2);
    await expectRefusal(full, ['fill', 2], 429, FULL);
    await full.answer('box', 3);
    for (const name of ['box', 'plain', 'box_at', 'box_into', 'fill', 'several'])
      await expectRefusal(full, [name, 1], 429, FULL);
    await expectRefusal(full, ['successor', a], 429, FULL);
    expect(await context(small).value('box', 1)).toEqual(HANDLE);
    expect(await full.value('unbox', a)).toBe(1);
    await full.answer('replace', a);
    await full.answer('drop', b);
    expect(await full.value('box', 1)).toEqual(HANDLE);
    await expectRefusal(full, ['box', 1], 429, FULL);
  });

  test('it holds for calls that wait together', async () => {
    const full = await openContext(small);
    const replies = await pipeline(
      small,
      [1, 2, 3, 4].map((n) => full.step('box', n)),
    );
    expect(replies.map(outcome)).toEqual([HANDLE, HANDLE, HANDLE, FULL.code]);
    expect(await full.value('runs')).toBe(3);
  });

  test('a full context refuses a routine that sets the size of its own result', async () => {
    const full = await openContext(small);
    await full.answer('several', 3);
    await expectRefusal(full, ['counted'], 429, FULL);
  });
});
