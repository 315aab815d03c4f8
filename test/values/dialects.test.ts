// JSON as Python, R, shells and people write it: it is taken, or the cause is named.
import { describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';

const server = await serve([
  workspace({
    'own.c': `double sum(int n, double *xs, double scale) { double sum = 0; while (n--) sum += xs[n]; return sum * scale; }
      long or_seven(long *n) { return n ? *n : 7; }`,
    'own.rul': `(declaration-block own) (library |./libown.so|)
      (external-routine sum (accepts <n> int = (length <xs>) <xs> [] double-float <scale> double-float) (returns double-float))
      (external-routine or_seven (accepts <n> long by reference optional) (returns long))
      (external-routine corner (alias-for or_seven) (accepts <a> [][] long) (returns long))
      (end-block)
      (declaration-block c)
      (external-routine fmax (pure) (accepts <x> double-float <y> double-float) (returns double-float))
      (external-routine fabsf (accepts <x> single-float) (returns single-float))
      (external-routine labs (accepts <n> long) (returns long))
      (external-routine strlen (accepts <s> asciz) (returns long))
      (end-block)`,
  }),
]);

const INFINITY = { float: 'Infinity' };
const outcome = ({ error, result }) => error?.code ?? result;

test.each([
  ['fmax', '[NaN,2]', 2],
  ['fmax', '{"x": -Infinity, "y": -2}', -2],
  ['fmax', '[2,Infinity]', INFINITY],
  ['fmax', '[{"float":NaN},{"float":-Infinity}]', { float: '-Infinity' }],
  ['fabsf', '[-Infinity]', INFINITY],
  ['sum', '[[1,Infinity,-Infinity],1]', { float: 'NaN' }],
  ['labs', '[NaN]', 'out-of-range'],
  ['labs', '[{"instance":Infinity}]', 'type-mismatch'],
  ['fmax', '[1e999,2]', 'out-of-range'],
  ['fmax', 'NaN', 'bad-request'],
  ...['-NaN', 'NaNa', 'Infinit', 'Infinity1', '1Infinity', '-Inf'].map((word) => ['fmax', `[${word},2]`, 'bad-json']),
  ['fmax', '{"x":[3],"y":[2]}', 3],
  ['fmax', '{ "x": [ NaN ] , "y": [ {"float": 2} ] }', 2],
  ['strlen', '{"s":["a,]b"]}', 4],
  ['sum', '{"xs":[3],"scale":[2]}', 6],
  ['or_seven', '{"n":[null]}', 7],
  ['labs', '{"n":[]}', 'type-mismatch'],
  ['labs', '{"n":[[2]]}', 'type-mismatch'],
  ['labs', '{"n":[true]}', 'type-mismatch'],
  ['labs', '[[2]]', 'type-mismatch'],
])('%s %s gives %j', async (name, body, expected) => {
  expect(outcome((await server.call(name, body)).body)).toEqual(expected);
});

describe('every route', () => {
  const request = (id) => `{"jsonrpc":"2.0","method":"fmax","params":{"x":[NaN],"y":2},"id":${id}}`;

  test('takes the bare words and lists of one', async () => {
    const rows = await server.post('/map/fmax', '[[Infinity,2],{"x":[-Infinity],"y":[2]}]');
    expect(rows.body.map(outcome)).toEqual([INFINITY, 2]);
    expect((await server.request.get('/call/fmax?x=NaN&y=-Infinity')).body.result).toEqual({ float: '-Infinity' });
    expect((await server.post('/rpc', request(-1))).body).toMatchObject({ id: -1, result: { result: 2 } });
    expect((await server.post('/rpc', `[${request(1)}]`)).body).toMatchObject([{ result: { result: 2 } }]);
  });

  test.each(['NaN', 'Infinity', '-Infinity'])('but %s is no JSON-RPC id', async (id) => {
    expect((await server.post('/rpc', request(id))).body).toMatchObject({ id: null, error: { code: -32600 } });
  });
});

describe('the arguments of several calls', () => {
  test.each([
    ['fmax', '{"x":[3,1],"Y":[2]}', '[{"x":3,"Y":2},{"x":1,"Y":2}]', [3, 2]],
    ['fmax', '[[1, 5, 3], 2]', '[[1,2],[5,2],[3,2]]', [2, 5, 3]],
    ['fmax', '[[1,2],[4,3],[5,6]]', '[[1,2],[4,3],[5,6]]', [2, 4, 6]],
    ['labs', '[-1, -2]', '[[-1],[-2]]', [1, 2]],
    ['labs', '[{"n":-1},{"n":-2}]', '[{"n":-1},{"n":-2}]', [1, 2]],
    ['strlen', '{"s":["a","bc"]}', '[{"s":"a"},{"s":"bc"}]', [1, 2]],
    ['sum', '{"xs":[1,2],"scale":[1,10]}', '[{"xs":[1,2],"scale":1},{"xs":[1,2],"scale":10}]', [3, 30]],
  ])('%s %s are shown as rows that /map takes', async (name, body, rows, results) => {
    const [, route, shown] = /POST (\S+) .*?: (.*)/.exec((await server.call(name, body)).body.error.hint);
    expect(shown).toBe(rows);
    expect((await server.post(route, shown)).body.map(outcome)).toEqual(results);
  });

  test('are cut short', async () => {
    const { body } = await server.call('labs', { n: Array(100_000).fill(1) });
    expect(body.error.hint).toMatch(/: \[\{"n":1\},\{"n":1\},\{"n":1\},\.\.\.\]$/);
  });

  test.each([
    ['fmax', '[1,2,3]'],
    ['fmax', '[true,2]'],
    ['sum', '[[1,true],2]'],
  ])('are not seen in %s %s', async (name, body) => {
    expect((await server.call(name, body)).body.error.hint).toBeUndefined();
  });
});

test.each([
  ['labs', '[2.]', /write 2\.0/],
  ['labs', '{"n":2.e3}', /write 2\.0/],
  ['labs', '[.5]', /each side of its point/],
  ['labs', '[2,]', /no comma before/],
  ['labs', '[1.0D0]', /exponent/],
  ['labs', '[0x1F]', /decimal/],
  ['labs', '[−2]', /minus sign/],
  ['labs', '[None]', /null/],
  ['fmax', '[1 2]', /commas between/],
  ['fmax', '[-inf,2]', /-Infinity/],
  ['labs', '{info:2}', /double quotes/],
  ['labs', '{\\"n\\":2}', /kept the backslashes/],
  ['strlen', '[\\"a\\"]', /kept the backslashes/],
  ['strlen', '["C:\\data"]', /backslash.* twice/],
  ['labs', '"{\\"n\\":2}"', /encoded twice/],
  ['sum', '{"xs":3,"scale":1}', /write \[3\] for 3$/],
  ['sum', '["1,2",1]', /without quotes/],
  ['corner', '[3]', /write \[\[3\]\] for 3$/],
  ['corner', '{"a":[1,2]}', /each row has brackets/],
])('the hint for %s %s names the cause', async (name, body, cause) => {
  expect((await server.call(name, body)).body.error.hint).toMatch(cause);
});
