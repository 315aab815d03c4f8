// Libraries that are linked with RuleWorks' own run-time. The stand-in is an archive too, whose members the linker takes
// only if something asks for them.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { block, check, resultOf } from '../declarations/check.js';
import { serve } from '../support/server.js';
import { compile, ROOT, workspace } from '../support/workspace.js';

const FLAGS = '-Wl,-u,rul_atom_is_iatom,-u,rul_initialize';

const MEMBERS = {
  core: 'long starts; void rul__mol_init(void) { starts++; } void rul__initialize(void) { rul__mol_init(); }',
  public:
    'void rul__initialize(void), start_atoms(void);\nvoid rul_initialize(void) { rul__initialize(); start_atoms(); }',
  atoms: `#define rul_initialize start_atoms\n#include "${ROOT}/test/fixtures/atoms/standard.c"`,
};
const PROGRAM = 'extern long starts; long STARTS(void) { return starts; } void *SAME(void *a) { return a; }';

let folder;
beforeAll(() => {
  folder = workspace();
  const write = (name, text) => (fs.writeFileSync(path.join(folder, name), text), path.join(folder, name));
  const sources = Object.entries(MEMBERS).map(([name, text]) => write(`${name}.c`, text));
  execFileSync('cc', ['-c', '-fPIC', '-w', ...sources], { cwd: folder });
  execFileSync('ar', ['rcs', 'rtl.a', ...Object.keys(MEMBERS).map((name) => `${name}.o`)], { cwd: folder });
  compile(write('plain.c', PROGRAM), ['rtl.a']);
  compile(write('flagged.c', PROGRAM), ['rtl.a', FLAGS]);
  compile(write('mixed.c', `#include <rul_rtl.h>\n${PROGRAM}`), ['rtl.a']);
});

const library = (name) => `(library |${folder}/lib${name}.so|)`;
const STARTS = '(external-routine starts (returns long))';
const SAME = '(external-routine same (accepts atom) (returns atom))';
const declare = (...blocks) => workspace({ 'a.rul': blocks.join('\n') });

test('a run-time is started once in each worker, however it was linked', async () => {
  const server = await serve([
    declare(
      `(entry-block starts (returns long)) ${library('plain')} (end-block)`,
      block('plain', library('plain'), '(on-load |rul__initialize|)', STARTS),
      block('flagged', library('flagged'), STARTS, SAME),
      block('mixed', library('mixed'), STARTS),
    ),
  ]);
  for (const name of ['starts', 'plain', 'flagged', 'mixed']) {
    expect(await resultOf(server, `${name}.starts`), name).toBe(1);
  }
  expect(await resultOf(server, 'same', ['pear'])).toBe('pear');
});

test('a plainly linked entry block finds its run-time started', async () => {
  const program = declare('(entry-block starts (returns long)) (end-block)');
  const server = await serve([program, '--library', `${folder}/libplain.so`]);
  expect(await resultOf(server, 'starts')).toBe(1);
  expect(server.output()).not.toContain('may be missing');
});

test.each([
  ['plain', 'has no rul_atom_is_iatom'],
  ['mixed', 'two run-times'],
])('an ATOM routine in the %s library is refused, with the flags that mend it', (name, message) => {
  const { status, diagnostics } = check(declare(block('b', library(name), SAME)));
  expect(diagnostics).toMatchObject([
    { line: 3, severity: 'error', message: expect.stringContaining(message), hint: expect.stringContaining(FLAGS) },
  ]);
  expect(diagnostics[0].hint).not.toContain('cflags');
  expect(status).toBe(1);
});

test('when no entry block is served, --library may be missing', () => {
  const program = declare('(entry-block starts (returns long)) (end-block)', '(entry-block other) (end-block)');
  const { status, stderr } = check(program);
  expect(stderr).toMatch(/warning: no entry block is served.*starts or other\n.*--library may be missing/);
  expect(status).toBe(0);
  expect(check(program, ['.', '--library', `${folder}/libplain.so`]).stderr).toBe('');
});
