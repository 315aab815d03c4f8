// What the extensions do to a call. One worker serves them all, so that counts kept in native code add up.
import { beforeAll, describe, expect, test } from 'vitest';
import { expectError } from '../support/errors.js';
import { serve } from '../support/server.js';
import { send } from '../support/wire.js';
import { fixture } from '../support/workspace.js';

let server;
beforeAll(async () => {
  server = await serve([fixture('extensions'), '--workers', '1', '--max-elements', '1000', '--cache-seconds', '77']);
});

const call = (name, body = '') => send(server, `POST /call/${name}`, body);
const get = (target, headers = {}) => send(server, `GET /call/${target}`, undefined, headers);
const gives = (result, out = undefined) => ({ reply: { result, out } });
const writes = (json) => gives(null, JSON.parse(json));
const big = (integer) => gives({ integer });
const refused = (code, fields = {}, status = 422) => ({ status, error: { code, ran: false, ...fields } });
const ran = (code, fields = {}, status = 422) => refused(code, { ...fields, ran: true }, status);
const says = (pattern) => ({ message: expect.stringMatching(pattern) });
const TOO_LARGE = refused('too-large', {}, 413);

function expectOutcome(actual, { reply, status, error }) {
  if (error) expectError(actual, status, error);
  else expect(actual.body).toEqual(reply);
}

const CALLS = {
  'hidden parameters': [
    ['dirty_out', '', gives(0, { cell: 99 })],
    ['dirty_out', '[1]', refused('wrong-argument-count')],
    ['dirty_out', '{"cell":1}', refused('unknown-argument')],
    ['dirty_scratch', '', gives(0)],
    ['dirty_scratch', '{"cell":1}', refused('unknown-argument')],
    ['dirty_fixed', '', gives(7, { cell: 99 })],
    ['dirty_fixed', '{"cell":1}', refused('unknown-argument')],
    ['fixed_text', '', gives(3)],
    ['fixed_top', '', big('18446744073709551615')],
    ['fixed_byte', '[126]', gives(null)],
    ['fixed_byte', '[127]', refused('out-of-range', says(/128/))],
  ],
  expressions: [
    ['precedence', '[5]', gives(12)],
    ['leftward', '[100]', gives(5)],
    ['quotient', '[7,2]', gives(3)],
    ['quotient', '[-7,2]', gives(-3)],
    ['quotient', '[-1,2]', gives(0)],
    ['quotient', '[1,0]', refused('out-of-range')],
    ['quotient', '[9223372036854775807,2]', big('4611686018427387903')],
    ['quotient', '[-9223372036854775808,-1]', refused('out-of-range')],
    ['product', '[3,3002399751580331]', big('9007199254740993')],
    ['product', '[4294967296,4294967296]', refused('out-of-range')],
    ['wide', '[9007199254740992]', big('9007199254740993')],
    ['clamp', '[4]', gives(4)],
    ['clamp', '[-9223372036854775808]', gives(-9)],
    ['chain', '[4]', gives(10)],
    ['ratio', '[4]', gives(3.25)],
    ['ratio', '[-0.0]', refused('out-of-range')],
    ['bytes', '["é€"]', gives(5)],
    ['bytes', '[2.0]', gives(3)],
    ['bytes', '[null]', gives(0)],
  ],
  sizes: [
    ['count_up', '[3]', writes('{"to":[1,2,3]}')],
    ['count_up', '[0]', writes('{"to":[]}')],
    ['count_up', '[-1]', refused('out-of-range')],
    ['count_up', '[1001]', TOO_LARGE],
    ['cube', '[10]', gives(null)],
    ['cube', '[11]', TOO_LARGE],
    ['cube', '[4294967296]', TOO_LARGE],
    ['square', '[32]', TOO_LARGE],
    ['square', '[-2]', refused('out-of-range')],
    ['pair', '[500]', gives(null)],
    ['pair', '[501]', TOO_LARGE],
    ['grid', '[9223372036854775807,0]', TOO_LARGE],
    ['grid', '[0,9223372036854775807]', writes('{"a":[]}')],
    ['words', '[11]', TOO_LARGE],
    ['resize', '[2]', writes('{"n":2,"a":[0,0]}')],
    ['resize', '[9]', writes('{"n":9,"a":[0,0,0,0]}')],
    ['resize', '[-1]', writes('{"n":-1,"a":[]}')],
    ['share', '[0]', ran('out-of-range')],
    ['matched', '[[1],[1,2]]', gives(null)],
    ['matched', '[[1],[1,2,3]]', refused('wrong-shape', { argument: 'b', ...says(/3.*2/) })],
  ],
  matrices: [
    ['by_rows', '[[[1,2,3],[4,5,6]]]', writes('{"flat":[1,2,3,4,5,6]}')],
    ['by_columns', '[[[1,2,3],[4,5,6]]]', writes('{"flat":[1,4,2,5,3,6]}')],
    ['to_columns', '[[1,2,3,4,5,6]]', writes('{"a":[[1,3,5],[2,4,6]]}')],
    ['by_rows', '[[[1,2],[3,4],[5,6]]]', refused('wrong-shape', says(/3 by 2/))],
    ['by_rows', '[[[1,2,3],[4,5]]]', refused('wrong-shape')],
    ['by_rows', '[[]]', refused('wrong-shape')],
    ['by_rows', '[[1,2,3,4,5,6]]', refused('type-mismatch')],
    ['by_columns', '[[[1]]]', refused('requirement-failed')],
    ['same', '[[]]', writes('{"a":[]}')],
    ['same', '[[[],[]]]', writes('{"a":[[],[]]}')],
    ['same', '[[[],[1]]]', refused('wrong-shape')],
    ['same', '[[[[1]]]]', refused('type-mismatch')],
  ],
  CAPACITY: [
    ['fill', '["abcd",2,4]', writes('{"s":"xxcd"}')],
    ['fill', '["",300,300]', gives(null, { s: 'x'.repeat(300) })],
    ['fill', '["",0,0]', writes('{"s":""}')],
    ['fill', '["abcé",0,4]', refused('too-long')],
    ['fill', '["",0,-1]', refused('out-of-range')],
    ['fill', '["",0,1001]', TOO_LARGE],
    ['fill', '["",6,4]', ran('routine-crashed', {}, 500)],
  ],
  OPTIONAL: [
    ['maybe', '[[1,2]]', gives(0, { a: [1, 2] })],
    ['maybe', '[null]', gives(1, { a: null })],
    ['maybe', '{}', gives(1, { a: null })],
    ['maybe', '[[1,null]]', refused('type-mismatch')],
    ['maybe_first', '{"b":1}', gives(1)],
    ['maybe_first', '["",1]', gives(0)],
    ['maybe_first', '[1]', refused('wrong-argument-count')],
  ],
  'REQUIRES and ENSURES': [
    ['ordered', '[0,1]', gives(null)],
    ['ordered', '[9007199254740992,9007199254740993]', gives(null)],
    ['ordered', '[-4,1]', refused('requirement-failed', says(/No negatives\..*-4/))],
    ['ordered', '[3,3]', refused('requirement-failed', says(/No twins\./))],
    ['ordered', '[52,41]', refused('requirement-failed', says(/52.*41/))],
    ['unit', '[1]', gives(null)],
    ['unit', '[0]', refused('requirement-failed')],
    ['unit', '[{"float":"NaN"}]', refused('requirement-failed')],
    ['status', '[0]', writes('{"info":0}')],
    ['status', '[3]', ran('routine-failed', { result: null, out: { info: 3 }, ...says(/It went wrong\./) })],
    ['divides', '[3]', gives(3)],
    ['divides', '[4]', ran('routine-failed', { result: 4 })],
    ['divides', '[0]', ran('out-of-range')],
  ],
  'SLACK and TIMEOUT': [
    ['misalignment', '[[1,2,3]]', gives(0)],
    ['misalignment', '[[]]', gives(0)],
    ['slack_peek', '[[1,2,3],66]', gives(0)],
    ['peek', '[[1,2,3],3]', ran('routine-crashed', {}, 500)],
    ['hang', '', ran('timed-out', says(/0\.2/), 504)],
  ],
};

describe.each(Object.entries(CALLS))('%s', (_, cases) => {
  test.each(cases)('%s %s', async (name, body, outcome) => expectOutcome(await call(name, body), outcome));
});

test('an output starts at zero again in the next call', async () => {
  for (const name of ['dirty_out', 'dirty_scratch', 'dirty_out']) expect((await call(name)).body.result).toBe(0);
});

test('the slack holds nothing of an earlier call', async () => {
  await call('slack_peek', JSON.stringify([Array(64).fill(7), 0]));
  for (const at of [1, 63, 64]) expectOutcome(await call('slack_peek', `[[1],${at}]`), gives(0));
});

test('errno is reported, and cleared before the next call', async () => {
  for (const errno of [34, 0]) expect((await call('set_errno', `[${errno}]`)).body).toEqual({ result: null, errno });
});

test('ON-LOAD runs once in a worker, though two blocks name it, and once in its replacement', async () => {
  expectOutcome(await call('load_count'), gives(1));
  expectOutcome(await call('crash'), ran('routine-crashed', {}, 500));
  expectOutcome(await call('load_count'), gives(1));
});

test.each([
  ['make_text', '[3]', gives('xxx'), 1],
  ['make_text', '[-1]', gives(null), 0],
  ['make_text', '[2000]', ran('too-large', {}, 413), 1],
  ['make_range', '[3]', gives([1, 2, 3]), 1],
  ['make_range', '[0]', gives([]), 1],
  ['make_range', '[2]', ran('routine-failed', { result: [1, 2] }), 1],
])('FREES-WITH: %s %s', async (name, body, outcome, frees) => {
  expectOutcome(await call(name, body), outcome);
  expectOutcome(await call('take_free_count'), gives(frees));
});

describe('descriptions', () => {
  test('/routines lists what is sent and what comes back', async () => {
    const { body } = await send(server, 'GET /routines/mixed');
    expect(body.description).toMatch(/^Copies\.\s+Twice over\.$/);
    const directions = body.parameters.map(({ name, direction }) => `${name} ${direction}`);
    expect(directions).toEqual(['from in', 'to out', 'level in-out']);
  });

  test('/openapi.json has no hidden parameter, and GET only for a pure routine', async () => {
    const { paths } = (await send(server, 'GET /openapi.json')).body;
    const pathOf = (name) => paths[`/call/own.${name}`] ?? paths[`/call/${name}`];
    const { requestBody, responses } = pathOf('mixed').post;
    const named = (part) =>
      ['count', 'from', 'to', 'work', 'level'].filter((n) => JSON.stringify(part).includes(`"${n}":`));
    expect(named(requestBody)).toEqual(['from', 'level']);
    expect(named(responses[200])).toEqual(['to', 'level']);
    expect(pathOf('mixed').get).toBeUndefined();
    expect(pathOf('real').get).toBeDefined();
  });
});

describe('GET', () => {
  const numbers = { '.5': 0.5, '-.5': -0.5, '25.': 25, '+2': 2, '%2B2': 2, '1e+5': 1e5, '-5.e+1': -50, '1E-2': 0.01 };
  const notNumbers = [
    '',
    'abc',
    '.',
    '+',
    '0x10',
    '1,5',
    '1+2',
    '2+',
    '++2',
    'nan',
    'true',
    'null',
    '%222%22',
    '[2,3]',
  ];
  test.each([
    ...Object.entries(numbers).map(([text, value]) => [`real?x=${text}`, gives(value)]),
    ...notNumbers.map((text) => [`real?x=${text}`, refused('type-mismatch', { argument: 'x' })]),
    ['REAL?X=2&', gives(2)],
    ['real?x={"float":2}', gives(2)],
    ['real?x=1e999', refused('out-of-range')],
    ['real?x=1,"y":2', refused('type-mismatch')],
    ['real', refused('missing-argument')],
    ['real?x=bad&y=2', refused('unknown-argument', { argument: 'y' })],
    ['real?x=1&__proto__=2', refused('unknown-argument')],
    ['real?x=1&X=1', refused('bad-request', {}, 400)],
    ['whole?n=9007199254740993', big('9007199254740993')],
    ['whole?n=9007199254740993.', big('9007199254740993')],
    ['text?s=007', gives('007')],
    ['text?s=null', gives('null')],
    ['text?s=', gives('')],
    ['text?s=%22a=b%22%26%C3%A9', gives('"a=b"&é')],
    ['text?s=a+b%2Bc', gives('a b+c')],
    ['text?s=%00', refused('type-mismatch')],
    ['text?s=%FF', refused('bad-request', {}, 400)],
    ['list?a=[.5,+2,1e+2]', writes('{"a":[0.5,2,100]}')],
    ['list?a=1', refused('type-mismatch')],
    ['load_count', refused('not-pure', {}, 405)],
    ['absent', refused('unknown-routine', {}, 404)],
  ])('%s', async (target, outcome) => expectOutcome(await get(target), outcome));

  test.each(['GET', 'HEAD'])('%s may be cached', async (method) => {
    const { status, headers, text } = await send(server, `${method} /call/real?x=2`);
    expect([status, text]).toEqual([200, method === 'GET' ? '{"result":2.0}' : '']);
    expect(headers).toMatchObject({ 'cache-control': 'public, max-age=77', vary: 'Prefer, Routine-Context' });
  });

  test('neither POST nor a failed HEAD may be cached', async () => {
    expect((await call('real', '[2]')).headers['cache-control'] ?? '').not.toMatch(/max-age/);
    const head = await send(server, 'HEAD /call/crash');
    expect(head).toMatchObject({ status: 405, headers: { 'cache-control': 'no-store', allow: 'POST' } });
  });

  test('Prefer changes the answer', async () => {
    expect((await get('whole?n=2.5')).body).toMatchObject({ result: 3, warnings: [{ code: 'rounded' }] });
    expectOutcome(await get('whole?n=2.5', { prefer: 'handling=strict' }), refused('rounded'));
  });
});
