import fs from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';
import { block, check, namesOf, resultOf, unary } from './check.js';

const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
// Each encodes a text whose only letters beyond ASCII are é, € and the no-break space.
const SPELLINGS = Object.entries({
  utf8: (text) => text,
  'utf8-marked': (text) => `\ufeff${text}`,
  'utf16-little': utf16,
  'utf16-big': (text) => utf16(text).swap16(),
  'windows-1252': (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1'),
  crlf: (text) => text.replaceAll('\n', '\r\n'),
  cr: (text) => text.replaceAll('\n', '\r'),
  'form-feeds': (text) => text.replaceAll(' ', '\f'),
  'no-break-spaces': (text) => text.replaceAll(' ', '\xa0'),
  'ctrl-z': (text) => `${text}\x1a`,
});
const spelt = (source) => Object.fromEntries(SPELLINGS.map(([name, spell]) => [`${name}.rul`, spell(source(name))]));

describe('encodings and line endings', () => {
  let server, run;
  beforeAll(async () => {
    server = await serve([workspace(spelt((name) => block(name, '; a comment', unary('sqrt', 'sqrt', 'é€'))))]);
    run = check(workspace(spelt((name) => block(name, '; a comment', '', '(external-routine é€ (returns lung))'))));
  });

  test.each(SPELLINGS)('%s loads', async (name) => {
    expect(await resultOf(server, `${name}.sqrt`, { 'é€': 9 })).toBe(3);
  });

  test.each(SPELLINGS)('%s is counted in lines and characters', (name) => {
    expect(run.diagnostics.filter(({ file }) => file === `${name}.rul`)).toMatchObject([{ line: 4, column: 31 }]);
  });
});

describe('folders', () => {
  const BROKEN = '(this must not be read';

  test('they are searched for *.rul in any case, through links, but for no dot name', async () => {
    const outside = workspace({ 'file.txt': block('linked', unary('sin')), 'dir/a.rul': block('far', unary('cos')) });
    const folder = workspace({
      'a.rul': block('plain', unary('sqrt')),
      'B.RUL': block('upper', unary('cbrt')),
      'deep/er/c.Rul': block('nested', unary('exp')),
      'folder.rul/d.rul': block('inner', unary('log')),
      'empty.rul': '',
      'comment.rul': '; no line end',
      '.hidden.rul': BROKEN,
      '.git/e.rul': BROKEN,
      'notes.txt': BROKEN,
      'a.rul.bak': BROKEN,
      'a.rules': BROKEN,
    });
    fs.symlinkSync(`${outside}/file.txt`, `${folder}/link.rul`);
    fs.symlinkSync(`${outside}/dir`, `${folder}/far`);
    const names = ['far.cos', 'inner.log', 'linked.sin', 'nested.exp', 'plain.sqrt', 'upper.cbrt'];
    expect(await namesOf(await serve([folder]))).toEqual(names);
  });

  test('a Kubernetes ConfigMap mount loads', () => {
    const folder = workspace({ '..2024_01_01/maths.rul': block('maths', unary('sqrt')) });
    fs.symlinkSync('..2024_01_01', `${folder}/..data`);
    fs.symlinkSync('..data/maths.rul', `${folder}/maths.rul`);
    expect(check(folder)).toMatchObject({ status: 0, diagnostics: [], output: expect.stringContaining('maths.sqrt') });
  });

  test('a file reached twice, or through a loop of links, is read once', () => {
    const folder = workspace({ 'sub/a.rul': block('once', unary('sqrt')) });
    fs.symlinkSync('sub/a.rul', `${folder}/again.rul`);
    fs.symlinkSync('..', `${folder}/sub/loop`);
    const run = check(folder, ['.', 'sub', './sub/a.rul', folder]);
    expect(run).toMatchObject({ status: 0, diagnostics: [], output: expect.stringContaining('once.sqrt') });
  });

  test('they are read in name order', () => {
    const folder = workspace({ 'c.rul': '(c)', 'a.rul': '(a)', 'b/z.rul': '(z)', 'b/y.rul': '(y)' });
    expect(check(folder).diagnostics.map(({ file }) => file)).toEqual(['a.rul', 'b/y.rul', 'b/z.rul', 'c.rul']);
  });

  test('the order of files does not change the meaning', async () => {
    const folder = workspace({
      'user.rul': '(rule-block user (uses maths)) (end-block)',
      'maths.txt': block('maths', unary('sqrt')),
    });
    const paths = ['user.rul', 'maths.txt'];
    const servers = await Promise.all([paths, paths.toReversed()].map((args) => serve(args, { cwd: folder })));
    for (const server of servers) expect(await resultOf(server, 'user.sqrt', [9])).toBe(3);
  });

  test('a path that does not exist is named', () => {
    const { status, output } = check(workspace(), ['absent.rul']);
    expect(status).toBe(1);
    expect(output).toContain('absent.rul');
    expect(output).not.toMatch(/^\s+at /m);
  });
});
