import { describe, expect, test } from 'vitest';
import { fixture } from '../support/workspace.js';
import { refused, serving, STRICT, warning } from './atoms.js';

const { call, refusal } = serving(() => fixture('arguments'));

test.each([
  ['subtract', '[5,3]', { result: 2n }],
  ['subtract', '{"subtrahend":3,"minuend":5}', { result: 2n }],
  ['subtract', '{"MINUEND":5,"SubTrahend":3}', { result: 2n }],
  ['subtract', '\ufeff [ 5 ,\r\n\t3 ] ', { result: 2n }],
  ['digits', '{"arg3":3,"tens":2,"ARG1":1}', { result: 123n }],
  ['awkward', '{"__proto__":3,"constructor":5}', { result: 2n }],
  ['mixed', '[-1,2,4,8,16,"32",64,128,-256,512,-100,2048]', { result: 2457 }],
  ['nothing', '', { result: null }],
  ['nothing', '[]', { result: null }],
  ['nothing', '{}', { result: null }],
  ['step', '[10,1,20]', { result: null, out: { before: 9n, arg3: 21n } }],
  ['step', '[10,1]', { result: null, out: { before: 9n, arg3: 1n } }],
  ['step', '{"by":1}', { result: null, out: { before: -1n, arg3: 1n } }],
])('%s takes %j', async (name, body, reply) => {
  expect(await call(name, body)).toEqual(reply);
});

describe('a wrong call is refused before it runs', () => {
  const long = 'x'.repeat(257);
  test.each([
    ['subtract', '', refused('wrong-argument-count'), ['2', '0']],
    ['subtract', '[5]', refused('wrong-argument-count'), ['2', '1']],
    ['subtract', '[5,6,7]', refused('wrong-argument-count'), ['2', '3']],
    ['nothing', '[1]', refused('wrong-argument-count'), ['1']],
    ['step', '[1]', refused('wrong-argument-count'), ['1']],
    ['subtract', '{"minuend":5}', refused('missing-argument', 'subtrahend'), ['subtrahend']],
    ['awkward', '{"__proto__":5}', refused('missing-argument', 'constructor'), ['constructor']],
    ['subtract', '{"minuend":5,"subtrahend":3,"extra":1}', refused('unknown-argument', 'extra'), ['extra']],
    ['digits', '{"arg1":1,"arg2":2,"arg3":3}', refused('unknown-argument', 'arg2'), ['arg2']],
    ['nothing', '{"__proto__":{}}', refused('unknown-argument'), ['__proto__']],
    ['never', '[300,[1,2]]', refused('out-of-range', 'level'), ['level', '300', '-128', '127']],
    ['never', '[1,[1,40000]]', refused('out-of-range', 'samples', 1), ['samples', '40000', '-32768', '32767']],
    ['never', '["high",[1,2]]', refused('type-mismatch', 'level'), ['level', 'high', /number|integer|byte/i]],
    ['never', '[1,77]', refused('type-mismatch', 'samples'), ['samples', '77', /array|compound/i]],
    ['never', '[1,[1,2],true]', refused('type-mismatch', 'label'), ['label', 'true', /string|symbol|asciz/i]],
    ['never', '[1,[1,2],null]', refused('type-mismatch', 'label'), ['label', 'null']],
    ['never', [1n, [1n, 2n], long], refused('too-long', 'label'), ['label', '256']],
  ])('%s %s', async (name, body, expected, facts) => {
    const error = await refusal(name, body);
    expect(error).toMatchObject(expected);
    for (const fact of facts) expect(error.message).toMatch(fact);
  });

  test('a misspelt name is reported before the missing one, with the right spelling', async () => {
    const error = await refusal('subtract', '{"minuend":5,"subtrahned":3}');
    expect(error).toMatchObject(refused('unknown-argument', 'subtrahned'));
    expect(`${error.message} ${error.hint} ${error.candidates}`).toContain('subtrahend');
  });

  test.each([
    ['an unknown name before a bad value', '{"level":300,"samples":[1,2],"x":1}', refused('unknown-argument')],
    ['a wrong count before a bad value', '[300]', refused('wrong-argument-count')],
    ['the first bad argument', '[300,"x"]', refused('out-of-range', 'level')],
    ['the first bad element', '[1,["x",40000]]', refused('type-mismatch', 'samples', 0)],
  ])('it reports %s', async (_, body, error) => {
    expect(await refusal('never', body)).toMatchObject(error);
  });

  test('one argument cannot be given twice in different letter case', async () => {
    const error = await refusal('never', '{"level":1,"LEVEL":2,"samples":[1,2]}');
    expect([400, 422]).toContain(error.status);
    expect(error.message).toMatch(/level/i);
  });

  test('a huge value is not quoted whole', async () => {
    const error = await refusal('never', ['x'.repeat(100_000), [1n, 2n]]);
    expect(error).toMatchObject(refused('type-mismatch', 'level'));
    expect(error.message.length).toBeLessThan(1000);
  });

  test.each(['2', '"text"', 'null', 'true'])('the body %s is no argument list', async (body) => {
    expect(await refusal('never', body)).toMatchObject({ status: 400, code: 'bad-request', ran: false });
  });

  test.each([
    '{}',
    '{"number":1}',
    '{"integer":"1.5"}',
    '{"integer":""}',
    '{"integer":" 1"}',
    '{"integer":"0x10"}',
    '{"integer":null}',
    '{"integer":"1","float":1}',
    '{"float":"many"}',
    '{"float":[1]}',
    '{"instance":"seven"}',
    '{"instance":1.5}',
  ])('%s is no atom', async (atom) => {
    expect(await refusal('never', `[${atom},[1,2]]`)).toMatchObject(refused('type-mismatch', 'level'));
    expect(await refusal('never', `[1,[1,2],${atom}]`)).toMatchObject(refused('type-mismatch', 'label'));
  });
});

describe('warnings', () => {
  test('there is one for each rounded argument, and one for all that is not finite', async () => {
    const reply = await call('divide', [0.6, 0.4]);
    expect(reply).toEqual({
      result: { float: 'Infinity' },
      out: { negated: { float: '-Infinity' } },
      warnings: [warning('rounded', 'dividend'), warning('rounded', 'divisor'), warning('not-finite')],
    });
    expect(reply.warnings[0].message).toMatch(/dividend.*0\.6|0\.6.*dividend/);
  });

  test.each([
    ['[1.5,[1,2]]', refused('rounded', 'level')],
    ['[1,[1,2.5]]', refused('rounded', 'samples', 1)],
    ['[1,[1]]', refused('padded', 'samples')],
    ['[1,[1,2,3]]', refused('truncated', 'samples')],
    ['[1.5,[1]]', refused('rounded', 'level')],
  ])('when strict, the first about an argument stops the call: %s', async (body, error) => {
    expect(await refusal('never', body, STRICT)).toMatchObject(error);
  });

  test('when strict, one about the reply says that the routine ran', async () => {
    expect(await refusal('divide', [0n, 0n], STRICT)).toMatchObject({ status: 422, code: 'not-finite', ran: true });
  });

  test('when strict, exact conversions and defaults pass', async () => {
    expect(await call('divide', '[1.0,2]', STRICT)).toEqual({ result: 0.5, out: { negated: -0.5 } });
  });

  test.each(['respond-async, handling=strict', 'Handling=strict, wait=5', 'handling="strict"'])(
    'Prefer: %s is strict',
    async (Prefer) => {
      expect(await refusal('subtract', [1.5, 1n], { Prefer })).toMatchObject(refused('rounded', 'minuend'));
    },
  );

  test.each(['handling=lenient', 'return=minimal'])('Prefer: %s is not', async (Prefer) => {
    expect(await call('subtract', [1.5, 1n], { Prefer })).toEqual({
      result: 1n,
      warnings: [warning('rounded', 'minuend')],
    });
  });
});
