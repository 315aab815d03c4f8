import { beforeAll, describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { fixture, workspace } from '../support/workspace.js';
import { block, check, namesOf, resultOf, testDiagnostics, unary } from './check.js';

const using = (name, uses, ...forms) => [`(rule-block ${name} (uses ${uses}))`, ...forms, '(end-block)\n'].join('\n');

test('a whole rule program loads with its rules skipped', async () => {
  const folder = fixture('program');
  const run = check(folder);
  expect(run).toMatchObject({ status: 0, diagnostics: [] });
  const names = ['harvest.floor', 'measures.hypot', 'orchard.strlen'];
  for (const name of names) expect(run.output).toContain(name);
  const server = await serve([folder]);
  expect(await namesOf(server)).toEqual(names);
  expect(await resultOf(server, 'orchard.hypot', [3, 4])).toBe(5);
  expect(await resultOf(server, 'harvest.hypot', [5, 12])).toBe(13);
});

describe('names', () => {
  let server;
  beforeAll(async () => {
    const folder = workspace({
      'a.rul': [
        block('Roots', unary('SQRT'), unary('root', 'sqrt'), unary('same', 'fabs'), unary('renamed', 'fabs', 'x')),
        block('cubes', unary('root', 'cbrt'), unary('same', '|fabs|'), unary('renamed', 'fabs', 'y')),
        block('twice', unary('floor', 'floor', 'first'), unary('floor', 'floor', 'second')),
        block('logs', unary('log2')),
        using('user', 'ROOTS logs', unary('ceil')),
        `(entry-block main (uses logs)) ${unary('exp2')} (end-block main)`,
        `(declaration-block unended) ${unary('trunc')}`,
      ].join('\n'),
      'b.rul': `(entry-block MAIN) ${unary('round')} (end-block)`,
    });
    server = await serve([folder]);
  });

  test.each([
    ['a full name', 'roots.root', [64], 8],
    ['its namesake', 'cubes.root', [8], 2],
    ['any letter case', 'ROOTS.Sqrt', [9], 3],
    ['a bare name', 'Sqrt', [9], 3],
    ['a bare name of identical routines', 'same', { x: -2 }, 2],
    ['a used block', 'user.sqrt', [9], 3],
    ['another used block', 'user.log2', [8], 3],
    ["the user's own routine", 'user.ceil', [1.5], 2],
    ['one main', 'main.exp2', [3], 8],
    ['the other main', 'main.round', [1.4], 1],
    ['what main uses', 'main.log2', [8], 3],
    ['the first of two identical declarations', 'twice.floor', { first: 1.5 }, 1],
    ['a block with no end', 'unended.trunc', [1.5], 1],
  ])('%s: %s', async (_, name, body, result) => {
    expect(await resultOf(server, name, body)).toBe(result);
  });

  test('a routine is shown in lower case, under the block that declares it', async () => {
    expect((await server.request.get('/routines/USER.SQRT')).body.name).toBe('roots.sqrt');
    expect((await namesOf(server)).filter((name) => /sqrt|floor/i.test(name))).toEqual(['roots.sqrt', 'twice.floor']);
  });

  test.each(['root', 'renamed'])('the bare name %s is ambiguous', async (name) => {
    const { status, body } = await server.call(name, [1]);
    expect({ status, ...body.error }).toMatchObject({ status: 409, code: 'ambiguous-routine', ran: false });
    expect(body.error.candidates.sort()).toEqual([`cubes.${name}`, `roots.${name}`]);
  });

  test.each(['cubes.sqrt', 'roots.ceil', 'user.floor', 'roots', 'main', 'user.roots.sqrt', 'constructor'])(
    '%s is unknown',
    async (name) => {
      const { status, body } = await server.call(name, [1]);
      expect({ status, ...body.error }).toMatchObject({ status: 404, code: 'unknown-routine' });
    },
  );
});

describe('warnings', () => {
  testDiagnostics([
    ['no END-BLOCK at the end of the file', '(declaration-block BLOCK) ; warning', 'end-block'],
    [
      'no END-BLOCK before the next block',
      '(rule-block BLOCK) (rule-block BLOCK-b) ; warning\n(end-block)',
      'end-block',
    ],
    ['an END-BLOCK of another name', '(declaration-block BLOCK)\n(end-block other) ; warning', 'other'],
    ['none for the same name in other letters', '(declaration-block |Letters|)\n(end-block LETTERS)'],
    ['an identical duplicate', block('BLOCK', unary('sin'), `${unary('sin', 'sin', 'angle')} ; warning`), 'sin'],
    [
      'a duplicate that only spells out the defaults',
      block(
        'BLOCK',
        '(external-routine strnlen (accepts <s> [<n>] byte <n> long) (returns long))',
        '(external-routine STRNLEN (alias |strnlen|) (returns <r> long by value) (accepts [<m>] byte by reference read-only <m> long by value)) ; warning',
      ),
      'strnlen',
    ],
    [
      'an identical duplicate through USES',
      `${block('BLOCK', unary('cos'))}${using('BLOCK-user', 'BLOCK', `${unary('cos')} ; warning`)}`,
      'cos',
    ],
    [
      'an ambiguous bare name',
      `${block('east', unary('wave', 'sin'))}${block('west', `${unary('wave', 'cos')} ; warning`)}`,
      'east.wave',
      'west.wave',
    ],
    ['none for identical routines in two blocks', block('BLOCK', unary('tan')) + block('BLOCK-b', unary('tan'))],
  ]);
});

describe('errors', () => {
  // The message names the other place, which is line 2.
  const differing = (what, name, first, second) => [
    `a duplicate with another ${what}`,
    block('BLOCK', `(external-routine ${name} ${first})`, `(external-routine ${name} ${second}) ; error`),
    name,
    /case\d+\.rul:2/,
  ];
  testDiagnostics([
    ['a routine before any block', `${unary('sin')} ; error`, 'block'],
    ['a routine after its block', `${block('BLOCK')}${unary('cos')} ; error`, 'block'],
    ['a library outside a block', '(library |libm.so.6|) ; error', 'block'],
    ['two blocks of one name', `${block('twin')}(rule-block TWIN) ; error\n(end-block)`, 'twin', /case\d+\.rul:1/],
    ['a block with no name', '(declaration-block) (end-block) ; error', 'name'],
    ['a block named rpc', '(declaration-block RPC) (end-block) ; error', 'rpc'],
    ['a dot in the name of a block', '(declaration-block a.b) (end-block) ; error', 'a.b'],
    ['a slash in the name of a block', '(declaration-block a/b) (end-block) ; error', 'a/b'],
    ['a misspelt clause', '(entry-block BLOCK\n(strategi lex)) ; error\n(end-block)', 'strategi', 'strategy'],
    ['a misspelt rule form', '(rule-block BLOCK)\n(object-clas c) ; error\n(end-block)', 'object-class'],
    ['USES of a missing block', `${block('shapes')}(rule-block BLOCK (uses shpes)) ; error\n(end-block)`, 'shpes'],
    [
      'USES of a rule block',
      '(rule-block busy) (end-block)\n(rule-block BLOCK (uses busy)) (end-block) ; error',
      'busy',
    ],
    [
      'ACTIVATES on a declaration block',
      `${block('base')}(declaration-block BLOCK (activates base)) (end-block) ; error`,
      'activates',
    ],
    differing('type', 'labs', '(accepts long)', '(accepts short)'),
    differing('mechanism', 'time', '(accepts long by reference)', '(accepts long by reference read-write)'),
    differing('size', 'strlen', '(accepts [2] byte)', '(accepts [3] byte)'),
    differing('result', 'getpid', '(returns long)', ''),
    differing('function', 'trig', '(alias-for sin)', '(alias-for cos)'),
  ]);

  test('a differing duplicate, through USES or in another main, names both places', () => {
    const run = check(
      workspace({
        'east.rul': block('east', unary('wave', 'sin')),
        'west.rul': block('west', unary('wave', 'cos')),
        'user.rul': using('user', 'east west'),
        'main1.rul': `(entry-block main)\n${unary('root', 'sqrt')}\n(end-block)`,
        'main2.rul': `(entry-block main)\n${unary('root', 'cbrt')}\n(end-block)`,
      }),
    );
    const errors = run.diagnostics.filter(({ severity }) => severity === 'error');
    const texts = errors.map(({ file, line, message, hint }) => `${file}:${line} ${message} ${hint}`);
    const naming = (a, b) => texts.filter((text) => text.includes(a) && text.includes(b));
    expect(run.status).toBe(1);
    expect(naming('east.rul:2', 'west.rul:2'), run.output).toHaveLength(1);
    expect(naming('main1.rul:2', 'main2.rul:2'), run.output).toHaveLength(1);
  });
});
