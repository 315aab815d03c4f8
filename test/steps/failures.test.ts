// What a failed step reports, and what it leaves behind.
import { describe, expect, test } from 'vitest';
import { post } from '../support/batches.js';
import { openContext } from '../support/contexts.js';
import { expectError } from '../support/errors.js';
import { serveFixture } from '../types/routes.js';

const server = serveFixture('steps/failures', ['--max-elements', '1000']);
const STRICT = { prefer: 'handling=strict' };
const says = (text) => expect.stringContaining(text);

/** The pool has one worker, so the counts are those of the call. */
async function callWithoutLeak(routine, args, headers = {}) {
  const reply = await post(server, `/call/${routine}`, args, headers);
  for (const counter of ['boxes_live', 'texts_live'])
    expect((await post(server, `/call/${counter}`, [])).body, counter).toEqual({ result: 0 });
  return reply;
}

describe('nothing leaks', () => {
  test.each([
    ['gauntlet', { n: 8 }, { result: 8, out: { mark: 2 } }],
    ['gauntlet', { n: 2 }, { result: 2, warnings: [{ code: 'doubtful', message: says('Two is odd.') }] }],
    ['gauntlet', { n: 6 }, { result: 6, warnings: [{ code: 'doubtful', message: says('Six is odd.') }] }],
    ['opened', [4], { result: 4 }],
    ['never_opened', [], { result: null }],
    ['renewed', [7], { result: 8 }],
  ])('from %s %j', async (routine, args, wanted) =>
    expect((await callWithoutLeak(routine, args)).body).toMatchObject(wanted),
  );

  test.each([
    ["the ROUTINE's REQUIRES", 'gauntlet', { n: 100 }, { code: 'requirement-failed', ran: false }],
    ['a first REQUIRES step', 'gauntlet', { n: 101 }, { code: 'requirement-failed', ran: false }],
    ['a null result', 'gauntlet', { n: -1 }, { code: 'routine-failed', message: says('null'), out: { mark: 1 } }],
    ['the ENSURES of the step that allocates', 'gauntlet', { n: 13 }, { code: 'routine-failed' }],
    ["a step's REQUIRES", 'gauntlet', { n: 1 }, { code: 'requirement-failed', message: says('Not one.') }],
    ["a step's ENSURES", 'gauntlet', { n: 3 }, { code: 'routine-failed', result: null, out: { mark: 1 } }],
    ['a REQUIRES step', 'gauntlet', { n: 4 }, { code: 'requirement-failed', message: says('Not four.') }],
    ['an ENSURES step', 'gauntlet', { n: 5 }, { code: 'routine-failed', message: says('Not five.'), out: { mark: 1 } }],
    ['a division by zero', 'gauntlet', { n: 7 }, { code: 'out-of-range' }],
    ['a conversion', 'gauntlet', { x: 0.5 }, { code: 'out-of-range', argument: 'x' }],
    ['a negative workspace', 'gauntlet', { room: -1 }, { code: 'out-of-range', argument: 'room' }],
    ['too large a workspace', 'gauntlet', { room: 1001 }, { code: 'too-large' }],
    ['a missing element', 'gauntlet', { xs: [0] }, { code: 'out-of-range' }],
    ['the RETURN', 'gauntlet', { n: 128 }, { code: 'out-of-range' }],
    ["the ROUTINE's ENSURES", 'gauntlet', { n: 9 }, { code: 'routine-failed', result: 9, out: { mark: 2 } }],
    ["an operand's size", 'shaped', [[1]], { code: 'wrong-shape', argument: 'data' }],
    ["a field's size", 'built', [[1]], { code: 'wrong-shape', argument: 'data' }],
    ['a step that wrote a pointer', 'opened', [13], { code: 'routine-failed' }],
    ['a null operand', 'opened', [-1], { code: 'routine-failed', message: says('null') }],
    ['a step before an exchange of pointers', 'renewed', [1], { code: 'requirement-failed' }],
    ['a step after one', 'renewed', [0], { code: 'requirement-failed' }],
  ])('when %s fails', async (_, routine, args, error) =>
    expectError(await callWithoutLeak(routine, args), error.code === 'too-large' ? 413 : 422, { ran: true, ...error }),
  );

  test.each([
    [102, false],
    [2, true],
    [6, true],
  ])('when strict handling refuses the warning for %d', async (n, ran) =>
    expectError(await callWithoutLeak('gauntlet', { n }, STRICT), 422, { code: 'doubtful', ran }),
  );
});

test('workspaces do not add up over the rows of a map', async () => {
  const { body } = await post(server, '/map/gauntlet', Array(5).fill({ n: 8, room: 600 }));
  expect(body.map(({ result }) => result)).toEqual(Array(5).fill(8));
});

test('the time limit covers all steps together', async () =>
  expectError(await post(server, '/call/napping', []), 504, { code: 'timed-out', ran: true }));

test('a variable ends at a guard', async () =>
  expectError(await post(server, '/call/spilling', [[1, 2]]), 500, { code: 'routine-crashed', ran: true }));

test('handles come from steps, and end in them', async () => {
  const context = await openContext(server);
  const [one, five] = [await context.value('make', 0), (await context.answer('make_out', 5)).out.box];
  expectError(await context.call('replace', five, five), 410, { code: 'stale-handle', argument: 'new', ran: false });
  expect(await context.value('live_here')).toBe(2);
  // The step that releases it runs although the one before has failed.
  expectError(await context.call('finish', one), 422, { code: 'requirement-failed', ran: true });
  expect(await context.value('finish', five)).toBe(5);
  for (const box of [one, five])
    expectError(await context.call('finish', box), 410, { code: 'stale-handle', ran: false });
  const { error } = (await context.call('make_out', 13)).body;
  expect(await context.value('finish', error.out.box)).toBe(13);
  expect(await context.value('live_here')).toBe(0);
});
