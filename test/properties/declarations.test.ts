import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSources } from '../../src/declarations/parse.js';
import { Cursor } from '../../src/declarations/cursor.js';
import { Diagnostics, render, Source } from '../../src/declarations/diagnostics.js';
import { readForms } from '../../src/declarations/read.js';

const SEEDED = { seed: 20261221, numRuns: 300 };

const oneLine = fc.string({ unit: 'grapheme' }).map((text) => text.replace(/[\r\n]/g, ''));
const word = fc.stringMatching(/^[a-zA-Z_$][\w$*-]{0,8}$/);
const tokens = fc.oneof(
  word.map((text) => ({ type: 'symbol', text, written: text })),
  word.map((text) => ({ type: 'variable', text, written: `<${text}>` })),
  fc.stringMatching(/^[+-]?\d{1,20}\.?$/).map((text) => ({ type: 'integer', text, written: text })),
  fc.stringMatching(/^-?(\d{0,3}\.\d{1,3}|\d\.?e-?\d)$/).map((text) => ({ type: 'float', text, written: text })),
  fc.tuple(oneLine, fc.constantFrom('|', '"')).map(([text, quote]) => ({
    type: 'quoted',
    text,
    written: quote + text.replaceAll(quote, quote + quote) + quote,
  })),
);
const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof({ maxDepth: 4 }, tokens, fc.array(tie('tree'), { maxLength: 5 })),
}));
const gaps = fc.constantFrom(' ', '\n', '\t', '\f', '\u00a0', '; a comment ( with | marks\n');

const write = (node, gap) =>
  Array.isArray(node) ? `(${node.map((item) => write(item, gap)).join(gap)})` : node.written;
const expected = (node) => (Array.isArray(node) ? node.map(expected) : { type: node.type, text: node.text });
const actual = (node) =>
  node.type === 'list' ? Array.from(new Cursor(node, 0).rest(), actual) : { type: node.type, text: node.text };

test('any tree of tokens reads back the same, whatever separates them', () => {
  fc.assert(
    fc.property(fc.array(tree), gaps, (forms, gap) => {
      const diagnostics = new Diagnostics();
      const source = new Source('a.rul', forms.map((form) => write(form, gap)).join(gap));
      expect(Array.from(readForms(source, diagnostics), actual)).toEqual(forms.map(expected));
      expect(diagnostics.list()).toEqual([]);
    }),
    SEEDED,
  );
});

const GOOD = `( declaration-block a ) ( library |x| optional ) ( on-load f )
  ( external-routine f ( doc |d| ) ( pure ) ( language fortran ) ( timeout 2 )
  ( accepts <n> int = ( length <a> ) <a> [ <n> ] [ ( 2 * <n> + 1 ) ] double-float by reference read-write optional
  <s> asciz by reference write-only capacity ( max 1 <n> ) ) ( returns <r> long )
  ( requires ( <n> > 0 ) |why| ) ( ensures ( <r> <> <n> ) ) ) ( end-block a )`.split(' ');

test('a damaged file gives its routine or a placed error, and never an exception', () => {
  const edits = fc.array(fc.tuple(fc.nat(GOOD.length), fc.nat(2), fc.constantFrom('', '|', ...GOOD)), { maxLength: 4 });
  fc.assert(
    fc.property(edits, (changes) => {
      const text = changes.reduce((words, [at, cut, piece]) => words.toSpliced(at, cut, piece), GOOD).join(' ');
      const diagnostics = new Diagnostics();
      const routines = parseSources([new Source('a.rul', text)], diagnostics).flatMap((block) => block.routines);
      if (changes.length === 0) expect(diagnostics.list()).toEqual([]);
      if (routines.length === 0) expect(diagnostics.errorCount).toBeGreaterThan(0);
      for (const each of diagnostics.list())
        expect(render(each)).toMatch(/^a\.rul:\d+:\d+: (error|warning): .+\n.*\n *\^/);
    }),
    { ...SEEDED, numRuns: 1500 },
  );
});
