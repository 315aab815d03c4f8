import { beforeAll, describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';
import { block, resultOf, testDiagnostics } from './check.js';

describe('ways to write a routine', () => {
  const SPELLINGS = [
    ['upper', '(EXTERNAL-ROUTINE UPPER (ALIAS-FOR TWICE) (ACCEPTS <X> LONG BY VALUE) (RETURNS LONG))'],
    ['mixed', '(External-Routine MiXed (Alias-For Twice) (Accepts <x> Long) (Returns <Y> Long By Value))'],
    ['quoted', '(external-routine |Quoted| (alias-for |twice|) (accepts <x> long) (returns long))'],
    ['double-quoted', '(external-routine "Double-Quoted" (alias-for "twice") (accepts <x> long) (returns long))'],
    ['short-alias', '(external-routine short-alias (alias twice) (accepts <x> long) (returns long))'],
    ['reordered', '(external-routine reordered (returns long) (accepts <x> long) (alias-for twice))'],
    ['tight', '(external-routine tight(alias-for|twice|)(accepts <x> long)(returns long))'],
    ['tighter', '(external-routine tighter(alias-for"twice")(accepts <x> long)(returns long))'],
    ['remarks', '(external-routine remarks;)|"\n\t(alias-for twice; (\n) (accepts <x>\nlong) (returns long))'],
    ['2x+$_?', '(external-routine 2x+$_? (alias-for twice) (accepts <x> long) (returns long))'],
  ];
  let server;
  beforeAll(async () => {
    const folder = workspace({
      'a|b;(C).c': 'long twice(long x) { return 2 * x; } long last(long *xs) { return xs[2]; }',
      'syntax.rul': block(
        'Syntax',
        '(library |./liba||b;(C).so|)',
        ...SPELLINGS.map(([, source]) => source),
        '(external-routine dotted (alias-for last) (accepts <xs>[3.]long) (returns long))',
        '(external-routine spaced (alias-for last) (accepts <XS> [ <N> ] long <n> long) (returns long))',
      ),
    });
    server = await serve([folder]);
  });

  test.each(SPELLINGS)('%s', async (name) => {
    const route = encodeURIComponent(name);
    expect(await resultOf(server, route, { x: 21 })).toBe(42);
    expect((await server.request.get(`/routines/${route}`)).body.name).toBe(`syntax.${name}`);
  });

  test('a size may end in a point, and its parameter is matched in any case', async () => {
    expect((await server.call('dotted', [[1, 2, 3]])).body).toEqual({ result: 3 });
    expect((await server.call('spaced', [[1, 2, 3], 3])).body).toEqual({ result: 3 });
  });
});

describe('mistakes in a routine', () => {
  const wrong = (clauses, ...facts) => [
    clauses,
    block('BLOCK', '(external-routine labs', `  ${clauses} ; error`, ')'),
    ...facts,
  ];
  testDiagnostics([
    wrong('(accept long)', 'accepts'),
    wrong('(retruns long)', 'retruns', 'returns'),
    wrong('stray', 'stray'),
    wrong('(accepts long) (accepts long)', 'accepts'),
    wrong('(returns long) (returns long)', 'returns'),
    wrong('(alias labs) (alias-for labs)', 'alias'),
    wrong('(alias-for)', 'name'),
    wrong('(alias-for labs abs)', 'alias'),
    wrong('(accepts double)', 'double-float'),
    wrong('(accepts <x> unsigned-lnog)', 'unsigned-lnog', 'unsigned-long'),
    wrong('(accepts <lonely>)', 'type'),
    wrong('(accepts <twin> long <TWIN> short)', 'twin'),
    wrong('(accepts <arg2> long long)', 'arg2'),
    wrong('(accepts long by)', 'value', 'reference'),
    wrong('(accepts long by refrence)', 'reference'),
    wrong('(accepts long by value read-write)', 'read-write'),
    wrong('(accepts long by reference read-wrte)', 'read-write'),
    wrong('(accepts asciz by value)', 'asciz', 'reference'),
    wrong('(accepts ascid by value)', 'ascid', 'reference'),
    wrong('(accepts [3] long by value)', 'array', 'reference'),
    wrong('(accepts [-1] long)', 'size'),
    wrong('(accepts [.25] long)', 'integer'),
    wrong('(accepts [-5.e10] long)', 'size'),
    wrong('(accepts [three] long)', 'three'),
    wrong('(accepts [<cuont>] long <count> long)', 'cuont', 'count'),
    wrong('(accepts <width> double-float [<width>] long)', 'width', 'integer'),
    wrong('(accepts <width> asciz [<width>] long)', 'width'),
    wrong('(accepts <sizes> [2] long [<sizes>] long)', 'sizes'),
    wrong('(accepts <self> [<self>] long)', 'self'),
    wrong('(returns)', 'type'),
    wrong('(returns long long)'),
    wrong('(returns [] long)', 'size'),
    wrong('(returns [<count>] long)', 'count'),
    wrong('(returns [2] long by value)', 'array'),
    wrong('(returns long by reference read-write)', 'result'),
    ['no name', block('BLOCK', '(external-routine) ; error'), 'name'],
    ['a clause for a name', block('BLOCK', '(external-routine (accepts long)) ; error'), 'name'],
    ['a dot in the name', block('BLOCK', '(external-routine a.b (alias-for labs)) ; error'), 'a.b'],
    ['a slash in the name', block('BLOCK', '(external-routine |a/b| (alias-for labs)) ; error'), 'a/b'],
    ['a misspelt form', block('BLOCK', '(extrenal-routine labs) ; error'), 'extrenal-routine', 'external-routine'],
    ['a library with no name', block('BLOCK', '(library) ; error'), 'library'],
  ]);
});

describe('mistakes in the text', () => {
  const after = (...lines) => [block('BLOCK'), ...lines].join('\n');
  testDiagnostics([
    ['an unclosed list is reported where it opens', after('(rule open ; error', '  (a b)', '  (c d)', '')],
    ['a stray closing parenthesis', block('BLOCK', '(external-routine labs)) ; error'), ')'],
    ['a word outside any list', block('BLOCK', 'stray ; error'), 'stray'],
    ['an empty list', block('BLOCK', '() ; error')],
    ['an unclosed size', block('BLOCK', '(external-routine labs (accepts [3 long)) ; error')],
    ['text in bars ends on its line', '(rule-block BLOCK)\n(rule r (write |open ; error\n))\n(end-block)', '|'],
    ['so does text in quotes', '(rule-block BLOCK)\n(rule r (write "open ; error\n))\n(end-block)'],
  ]);
});
