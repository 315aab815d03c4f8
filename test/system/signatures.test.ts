// The C compiler compares each bundled declaration with the prototype in the library's own header.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { parseSources } from '../../src/declarations/parse.js';
import { Diagnostics, Source } from '../../src/declarations/diagnostics.js';
import { ROOT } from '../support/workspace.js';

const FOLDER = path.join(ROOT, 'routines.d');
const GSL = ['sf', 'cdf', 'randist', 'statistics_double', 'fit', 'poly'].map((name) => `gsl/gsl_${name}`);
const HEADERS = {
  c: ['math', 'stdlib', 'string', 'strings', 'ctype', 'arpa/inet', ...GSL],
  fortran: ['lapack', 'cblas_mangling', 'cblas_f77'],
};
const C_TYPES = {
  'UNSIGNED-SHORT': 'unsigned short',
  INT: 'int',
  'UNSIGNED-INT': 'unsigned',
  LONG: 'long',
  'UNSIGNED-LONG': 'unsigned long',
  'DOUBLE-FLOAT': 'double',
  ASCIZ: 'char',
};
// cblas_f77.h declares these functions only as subroutines that store the result in a last argument.
const WRAPPED = ['ddot_', 'dnrm2_', 'dasum_', 'idamax_'];

function parse(text) {
  const diagnostics = new Diagnostics();
  const blocks = parseSources([new Source('test.rul', text)], diagnostics);
  expect(diagnostics.list()).toEqual([]);
  return blocks.flatMap((block) => block.routines);
}

function assertion({ name, linkName, signature: { parameters, result, language } }) {
  const fortran = language === 'fortran';
  let symbol = fortran && linkName.type !== 'quoted' ? `${linkName.text.toLowerCase()}_` : linkName.text;
  let returned = result ? C_TYPES[result.type.name] + (result.type.name === 'ASCIZ' ? ' *' : '') : 'void';
  const types = parameters.map(({ type: { name: type }, mechanism }) =>
    mechanism === 'value' ? C_TYPES[type] : `${mechanism === 'read-only' ? 'const ' : ''}${C_TYPES[type]} *`,
  );
  if (fortran) types.push(...parameters.filter(({ type }) => type.name === 'ASCIZ').map(() => 'size_t'));
  if (WRAPPED.includes(symbol)) {
    types.push(`${returned} *`);
    [symbol, returned] = [symbol.replace(/_$/, 'sub_'), 'void'];
  }
  return `_Static_assert(__builtin_types_compatible_p(__typeof__(${symbol}), ${returned} (${types})), "${name} differs");`;
}

function compare(routines) {
  const { language } = routines[0].signature;
  // Fortran has no const, and its C headers apply it unevenly.
  const flags = language === 'fortran' ? ['-Dconst='] : [];
  const input = [...HEADERS[language].map((name) => `#include <${name}.h>`), ...routines.map(assertion)].join('\n');
  const args = ['-fsyntax-only', '-w', '-D_GNU_SOURCE', ...flags, '-xc', '-'];
  const { status, stderr } = spawnSync('cc', args, { input, encoding: 'utf8' });
  return { status, stderr };
}

test.each(fs.readdirSync(FOLDER).filter((file) => file.endsWith('.rul')))('%s agrees with the headers', (file) => {
  expect(compare(parse(fs.readFileSync(path.join(FOLDER, file), 'utf8')))).toEqual({ status: 0, stderr: '' });
});

test.each([
  ['ldexp', '(accepts double-float long) (returns double-float)'],
  ['hypot', '(accepts double-float) (returns double-float)'],
  ['strlen', '(accepts asciz) (returns int)'],
  ['frexp', '(accepts double-float int by reference read-only) (returns double-float)'],
  ['dscal', '(language fortran) (accepts long double-float [] double-float int)'],
])('a wrong declaration of %s is caught', (name, clauses) => {
  const routines = parse(`(declaration-block wrong) (external-routine ${name} ${clauses}) (end-block)`);
  expect(compare(routines).stderr).toContain(`static assertion failed: "${name} differs"`);
});
