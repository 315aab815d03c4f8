// The C compiler compares each bundled declaration with the prototype in the library's own header.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { parseSources } from '../../src/declarations/parse.js';
import { Diagnostics, Source } from '../../src/declarations/diagnostics.js';
import { ROOT, workspace } from '../support/workspace.js';

const FOLDER = path.join(ROOT, 'routines.d');
const GSL = [
  ...['sf', 'cdf', 'randist', 'statistics_double', 'fit', 'poly', 'cblas'],
  ...['sort', 'permute', 'interp', 'fft_complex', 'integration'],
].map((name) => `gsl/gsl_${name}`);
const HEADERS = {
  c: ['math', 'complex', 'stdlib', 'string', 'strings', 'ctype', 'arpa/inet', ...GSL],
  rmath: ['math', 'Rmath'],
  fortran: ['lapack', 'cblas_mangling', 'cblas_f77'],
};
const C_TYPES = {
  'UNSIGNED-SHORT': 'unsigned short',
  INT: 'int',
  LOGICAL: 'int',
  'UNSIGNED-INT': 'unsigned',
  LONG: 'long',
  'UNSIGNED-LONG': 'unsigned long',
  'DOUBLE-FLOAT': 'double',
  'DOUBLE-COMPLEX': 'double _Complex',
  ASCIZ: 'char',
  'numerics-function': 'gsl_function',
  'numerics-imaginary': 'double _Complex',
  'la-seed': 'int',
};
// cblas_f77.h declares these functions only as subroutines that store the result in a last argument.
const WRAPPED = ['ddot_', 'dnrm2_', 'dasum_', 'idamax_'];
// No header declares these. The comparison with exact arithmetic covers the routines that use them.
const UNDECLARED = ['iladlr_', 'dlaqge_', 'zlaqge_', 'dlasr_'];
const POINTER_CLASS = 5;

function parse(text) {
  const diagnostics = new Diagnostics();
  const blocks = parseSources([new Source('test.rul', text)], diagnostics);
  expect(diagnostics.list()).toEqual([]);
  return blocks.flatMap((block) => block.routines);
}

function compile(group, code, flags = []) {
  // Fortran has no const, and its C headers apply it unevenly.
  const defines = ['-D_GNU_SOURCE', '-DMATHLIB_STANDALONE', ...(group === 'fortran' ? ['-Dconst='] : [])];
  const input = [...HEADERS[group].map((name) => `#include <${name}.h>`), code].join('\n');
  const args = ['-fsyntax-only', '-w', ...defines, ...flags, '-xc', '-'];
  const { status, stderr } = spawnSync('cc', args, { input, encoding: 'utf8' });
  return { status, stderr };
}

/** For each function, its result's type and then its parameters', as the compiler spells them. */
function prototypesOf(group) {
  const file = path.join(workspace(), 'prototypes');
  compile(group, '', ['-aux-info', file]);
  const lines = fs.readFileSync(file, 'utf8').replaceAll('complex double', 'double _Complex');
  const found = [...lines.matchAll(/extern (.*?)(\w+) \((.*)\);/g)];
  return new Map(found.map(([, result, name, list]) => [name, [result, ...(list === 'void' ? [] : list.split(', '))]]));
}

/** The C expression for whether a field is of the header's type. */
function fits({ type: { name }, mechanism }, theirs) {
  const is = (ours) => `__builtin_types_compatible_p(${theirs}, ${ours})`;
  const ours = C_TYPES[name] ?? name;
  const constant = mechanism === 'read-only' ? 'const ' : '';
  if (name === 'POINTER') return `__builtin_classify_type(*(__typeof__(${theirs}) *)0) == ${POINTER_CLASS}`;
  if (mechanism === 'value') return is(ours === 'int' && /\benum\b/.test(theirs) ? 'unsigned' : ours);
  // CBLAS and GSL have no complex type of their own.
  const targets = ours === 'double _Complex' ? [ours, 'double', 'void'] : [ours, 'void'];
  return targets.map((target) => is(`${constant}${target} *`)).join(' || ');
}

function assertion({ name, linkName, signature: { parameters, result, language } }, prototypes) {
  const plain = (type, mechanism = 'value') => ({ type: { name: type }, mechanism });
  const fortran = language === 'fortran';
  let symbol = fortran && linkName.type !== 'quoted' ? `${linkName.text.toLowerCase()}_` : linkName.text;
  const fields = [result?.type.name === 'ASCIZ' ? plain('char *') : (result ?? plain('void')), ...parameters];
  if (fortran) fields.push(...parameters.filter(({ type }) => type.name === 'ASCIZ').map(() => plain('size_t')));
  if (WRAPPED.includes(symbol)) {
    fields.push({ ...result, mechanism: 'write-only' });
    [symbol, fields[0]] = [symbol.replace(/_$/, 'sub_'), plain('void')];
  }
  if (UNDECLARED.includes(symbol)) return '';
  const theirs = prototypes.get(symbol);
  const agrees =
    theirs?.length === fields.length && fields.map((field, at) => `(${fits(field, theirs[at])})`).join(' && ');
  return `_Static_assert(${agrees || 0}, "${name} differs${theirs ? '' : `: no header has ${symbol}`}");`;
}

const PROTOTYPES = {};

function compare(routines, cGroup = 'c') {
  const externals = routines.filter(({ steps }) => !steps);
  return [cGroup, 'fortran'].flatMap((group) => {
    const chosen = externals.filter(({ signature }) => (signature.language === 'fortran') === (group === 'fortran'));
    if (chosen.length === 0) return [];
    const prototypes = (PROTOTYPES[group] ??= prototypesOf(group));
    const { status, stderr } = compile(group, chosen.map((routine) => assertion(routine, prototypes)).join('\n'));
    return status === 0 ? [] : (stderr.match(/error: .*/g) ?? [stderr]);
  });
}

test.each(fs.readdirSync(FOLDER).filter((file) => file.endsWith('.rul')))('%s agrees with the headers', (file) => {
  const routines = parse(fs.readFileSync(path.join(FOLDER, file), 'utf8'));
  expect(compare(routines, file === 'rmath.rul' ? 'rmath' : 'c')).toEqual([]);
});

test.each([
  ['ldexp', '(accepts double-float long) (returns double-float)'],
  ['hypot', '(accepts double-float) (returns double-float)'],
  ['strlen', '(accepts asciz) (returns int)'],
  ['frexp', '(accepts double-float int by reference read-only) (returns double-float)'],
  ['cexp', '(accepts double-complex) (returns double-float)'],
  ['labs', '(accepts pointer) (returns long)'],
  ['dscal', '(language fortran) (accepts long double-float [] double-float int)'],
])('a wrong declaration of %s is caught', (name, clauses) => {
  const routines = parse(`(declaration-block wrong) (external-routine ${name} ${clauses}) (end-block)`);
  expect(compare(routines)).toEqual([`error: static assertion failed: "${name} differs"`]);
});
