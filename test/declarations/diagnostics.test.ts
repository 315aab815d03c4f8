import { beforeAll, expect, test } from 'vitest';
import { cli } from '../support/server.js';
import { workspace } from '../support/workspace.js';
import { block, check, unary } from './check.js';

// Line, word pointed at, and what the hint or message must offer.
const MISTAKES = [
  [2, 'lnog', 'long'],
  [2, 'shrot', 'short'],
  [4, 'duoble-float', 'double-float'],
  [5, 'flaot', 'float'],
  [6, 'no_such_symbol', 'library'],
  [8, 'mths', 'maths'],
];
const LINES = [
  '(declaration-block maths)',
  '(external-routine labs (accepts <x> lnog) (returns shrot)) ; two on a line',
  '(external-routine sqrt',
  '    (returns duoble-float))',
  '\t(external-routine cbrt\t(accepts flaot))',
  '(external-routine no_such_symbol)',
  '(end-block maths)',
  '(rule-block user (uses mths))',
  '(end-block other)',
];

let folder, run;
beforeAll(() => {
  folder = workspace({ 'sub/wrong.rul': LINES.join('\r\n'), 'unclosed.rul': `${block('b')}\n  (rule r\n(a)\n` });
  run = check(folder);
});

test('one run reports mistakes of reading, parsing, scope and binding, in order', () => {
  expect(run.status).toBe(1);
  expect(run.diagnostics.map(({ file, line, severity }) => `${file}:${line}: ${severity}`)).toEqual([
    ...MISTAKES.map(([line]) => `sub/wrong.rul:${line}: error`),
    'sub/wrong.rul:9: warning',
    'unclosed.rul:4: error',
  ]);
});

test.each(MISTAKES)('line %i: %s has a column, its source line, a caret and a fix', (line, word, fix) => {
  const found = run.diagnostics.find(({ message }) => message.toLowerCase().includes(word));
  expect(found).toMatchObject({ line, column: LINES[line - 1].indexOf(word) + 1 });
  expect(found.source.replace(/\s+/g, ' ')).toContain(LINES[line - 1].replace(/\s+/g, ' '));
  expect(found.source).not.toContain('\r');
  expect(`${found.message} ${found.hint}`.toLowerCase()).toContain(fix);
  // The caret lines up on any terminal only if it has the same tabs before it as the word has.
  const indent = (text, mark) => text.slice(0, text.indexOf(mark)).replace(/[^\t]/g, ' ');
  expect(indent(found.caret, '^')).toBe(indent(found.source, word));
});

test('an unclosed list points at its opening parenthesis', () => {
  expect(run.diagnostics.at(-1)).toMatchObject({ file: 'unclosed.rul', line: 4, column: 3 });
});

test('serve does not start, and gives the same diagnostics', () => {
  const { status, output } = cli(['serve', '.', '--port', '0'], { cwd: folder });
  expect(status).toBe(1);
  for (const { file, line, column } of run.diagnostics) expect(output).toContain(`${file}:${line}:${column}: `);
  expect(output).toContain('lnog');
  expect(output).not.toMatch(/^\s+at /m);
});

test('with only warnings, check prints them and the routines, and succeeds', () => {
  const warned = check(workspace({ 'a.rul': `(declaration-block maths) ${unary('sqrt')} ${unary('cbrt')}` }));
  expect(warned).toMatchObject({ status: 0, diagnostics: [{ severity: 'warning' }] });
  expect(warned.stdout).toContain('maths.sqrt');
  expect(warned.stdout).toContain('maths.cbrt');
});
