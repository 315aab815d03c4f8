// PRIVATE, and whose name wins when a user's files are served beside the bundled ones.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { block, namesOf, resultOf } from '../declarations/check.js';
import { post, rpcCall } from '../support/batches.js';
import { expectError } from '../support/errors.js';
import { serve } from '../support/server.js';
import { send } from '../support/wire.js';
import { ROOT, workspace } from '../support/workspace.js';

const UNARY = '(pure) (accepts <x> double-float) (returns double-float)';
const unary = (name, link = name, more = '') => `(external-routine ${name} (alias-for ${link}) ${UNARY} ${more})`;
const calling = (name, callee) => `(routine ${name} ${UNARY} (steps (bind <y> (${callee} <x>)) (return <y>)))`;
const MISSING = '(library |libnot-installed.so| optional)';

// Ours all take square roots and users' all take cube roots, so 64 tells them apart.
const [OURS, THEIRS] = [8, 4];

const BUNDLED = {
  'routines.d/stats.rul': block(
    'stats',
    '(constant factor 8)',
    '(struct pair <a> double-float <b> double-float)',
    ...['mean', 'sum', 'spread', 'median', 'mode', 'summary'].map((name) => unary(name, 'sqrt')),
    unary('inner', 'sqrt', '(private)'),
  ),
  'routines.d/tools.rul': block('tools', ...['sum', 'median', 'mode', 'range'].map((name) => unary(name, 'sqrt'))),
  'routines.d/extras.rul': block(
    'extras',
    '(constant factor 8)',
    '(struct pair <a> double-float <b> double-float)',
    ...['summary', 'range'].map((name) => unary(name, 'sqrt')),
  ),
  'routines.d/recipes.rul': block(
    'recipes (uses stats)',
    calling('by_mean', 'mean'),
    calling('by_inner', 'inner'),
    `(routine by_pair ${UNARY} (steps (bind <p> (pair 0 factor)) (return (field <p> b))))`,
  ),
};

const USERS = {
  'user/a.rul': [
    block('stats', unary('mean', 'cbrt')),
    block('client (uses stats)', calling('client_mean', 'mean')),
    block('mine', unary('sum', 'cbrt'), '(constant factor 4)', '(struct pair <only> double-float)'),
    block('ours-first (uses tools extras mine)', calling('first_sum', 'sum')),
    block(
      'ours-last (uses mine tools extras)',
      calling('last_sum', 'sum'),
      `(routine last_pair ${UNARY} (steps (bind <p> (pair factor)) (return (field <p> only))))`,
    ),
    block(
      'own (uses extras)',
      unary('range', 'cbrt'),
      '(struct summary <n> double-float)',
      `(routine own_summary ${UNARY} (steps (bind <s> (summary 4)) (return (field <s> n))))`,
    ),
    `(rule-block rules (uses tools)) ${unary('range', 'cbrt')} (end-block)`,
  ].join('\n'),
  'user/b.rul': [
    block('absent (uses tools)', MISSING, unary('median', 'cbrt')),
    block('needy (uses tools absent)', calling('needy_median', 'median'), unary('present', 'cbrt')),
    block(
      'secrets (uses tools)',
      unary('mode', 'cbrt', '(private)'),
      unary('hush', 'cbrt', '(private)'),
      `(routine hush_steps (private) ${UNARY} (steps (return 1)))`,
      calling('secret_mode', 'mode'),
    ),
    block('absent-secrets', MISSING, unary('hush_absent', 'cbrt', '(private)')),
    block('twin-a (uses mine)', calling('twin', 'sum'), calling('rival', 'sum')),
    block('twin-b (uses mine)', calling('twin', 'sum'), calling('rival', 'other'), unary('other', 'exp')),
    block(
      'applying',
      '(library |./libapply.so|)',
      '(callback real-function (accepts double-float) (returns double-float))',
      '(external-routine apply (pure) (accepts <f> real-function <x> double-float) (returns double-float))',
    ),
  ].join('\n'),
  'user/apply.c': 'double apply(double (*f)(double), double x) { return f(x); }',
};

let server;
beforeAll(async () => {
  // A copy of the package, so that the test decides what is bundled.
  const home = workspace({ ...BUNDLED, ...USERS });
  for (const name of ['dist', 'package.json'])
    fs.cpSync(path.join(ROOT, name), path.join(home, name), { recursive: true });
  for (const name of ['node_modules', 'page']) fs.symlinkSync(path.join(ROOT, name), path.join(home, name));
  server = await serve(['routines.d', 'user', '--workers', '1'], {
    cwd: home,
    bin: path.join(home, 'dist/cli/main.js'),
  });
});

describe('a name means the same in a call and as a callback', () => {
  test.each([
    ['stats.mean', THEIRS],
    ['bundled-stats.mean', OURS],
    ['mean', THEIRS],
    ['spread', OURS],
    ['client.mean', THEIRS],
    ['sum', THEIRS],
    ['tools.sum', OURS],
    ['ours-first.sum', THEIRS],
    ['ours-last.sum', THEIRS],
    ['ours-first.range', OURS],
    ['own.range', THEIRS],
    ['rules.range', THEIRS],
    ['recipes.mean', OURS],
    ['mode', OURS],
    ['tools.median', OURS],
  ])('%s', async (name, wanted) => {
    expect(await resultOf(server, name, [64])).toBe(wanted);
    expect(await resultOf(server, 'apply', [name, 64])).toBe(wanted);
  });

  test.each([
    'stats.spread',
    'median',
    'absent.median',
    'needy.median',
    'secrets.mode',
    'hush',
    'secrets.hush',
    'recipes.inner',
  ])('%s is unknown', async (name) => {
    expectError(await server.call(name, [64]), 404, { code: 'unknown-routine' });
    expectError(await server.call('apply', [name, 64]), 422, { code: 'type-mismatch' });
  });
});

test.each([
  ['by_mean', OURS],
  ['by_inner', OURS],
  ['by_pair', OURS],
  ['client_mean', THEIRS],
  ['first_sum', THEIRS],
  ['last_sum', THEIRS],
  ['last_pair', THEIRS],
  ['own_summary', THEIRS],
  ['secret_mode', THEIRS],
  ['twin', THEIRS],
])('the steps of %s find the right names', async (name, wanted) =>
  expect(await resultOf(server, name, [64])).toBe(wanted),
);

test('ROUTINEs of one name whose steps differ are ambiguous', async () =>
  expectError(await server.call('rival', [64]), 409, { code: 'ambiguous-routine' }));

test("a ROUTINE is left out with its step's library, although a bundled routine has the step's name", async () =>
  expectError(await server.call('needy_median', [64]), 404, { message: expect.stringContaining('libnot-installed') }));

test('no clash with a bundled name is even a warning', () =>
  expect(server.output().replace(/.*(libnot-installed|rival).*/g, '')).not.toMatch(/warning:|"warn"/));

describe('a PRIVATE routine', () => {
  test('is in no listing', async () => {
    expect(await namesOf(server)).toContain('secrets.secret_mode');
    for (const route of ['/routines', '/openapi.json', '/metrics'])
      expect((await send(server, `GET ${route}`)).text, route).not.toMatch(/hush|secrets\.mode|\.inner/);
  });

  test('is unknown by every route', async () => {
    for (const line of ['GET /routines/hush', 'GET /call/hush?x=1', 'POST /map/hush', 'POST /call/hush_steps'])
      expectError(await send(server, line, line.startsWith('POST') ? '[]' : undefined), 404, {
        code: 'unknown-routine',
      });
    expect((await post(server, '/rpc', rpcCall('hush', [1], 1))).body.error.code).toBe(-32601);
  });

  test.each(['hus', 'secrets.hus', 'secret.hus', 'hush_absent'])(
    'is not given away by the answer for %s',
    async (name) =>
      expect((await server.call(name, [1])).text.replaceAll(name === 'hush_absent' ? name : '\0', '')).not.toMatch(
        /hush|libnot/,
      ),
  );
});
