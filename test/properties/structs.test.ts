// Generated structs against the C compiler, which reads and sets each field by its name.
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { block } from '../declarations/check.js';
import { post } from '../support/batches.js';
import { range } from '../support/load.js';
import { serve } from '../support/server.js';
import { compile, workspace } from '../support/workspace.js';

const SEED = 20261221;
const CASES = 150;
const ROWS = 4;

// `step` is what the C statement `change` does to a value. Quarters keep the floats exact.
const integer = (declared, c, min, max) => ({
  declared,
  c,
  values: fc.bigInt({ min, max: max - 1n }).map(spell),
  change: (at) => `${at} += 1;`,
  step: (value) => spell(BigInt(value.integer ?? value) + 1n),
});
const spell = (value) => (Number.isSafeInteger(Number(value)) ? Number(value) : { integer: String(value) });
const integers = (declared, bits) => [
  integer(declared, `int${bits}_t`, -(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n),
  integer(`unsigned-${declared}`, `uint${bits}_t`, 0n, 2n ** bits - 1n),
];
const quarters = fc.integer({ min: -4000, max: 4000 }).map((n) => n / 4);
const float = (declared, c) => ({
  declared,
  c,
  values: quarters,
  change: (at) => `${at} += 0.5;`,
  step: (x) => x + 0.5,
});
const complex = (declared, c) => ({
  declared,
  c,
  values: fc.record({ re: quarters, im: quarters }),
  change: (at) => `${at} += 1 + 2 * I;`,
  step: ({ re, im }) => ({ re: re + 1, im: im + 2 }),
});
const BOOL = { declared: 'bool', c: 'bool', values: fc.boolean(), change: (at) => `${at} = !${at};`, step: (b) => !b };
const INTEGERS = [
  ...integers('byte', 8n),
  ...integers('short', 16n),
  ...integers('int', 32n),
  ...integers('long', 64n),
  BOOL,
];
const FLOATS = [float('single-float', 'float'), float('double-float', 'double')];
const COMPLEXES = [complex('single-complex', 'float complex'), complex('double-complex', 'double complex')];

const scalars = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(...INTEGERS) },
  { weight: 4, arbitrary: fc.constantFrom(...FLOATS) },
  { weight: 1, arbitrary: fc.constantFrom(...COMPLEXES) },
);
const sizes = fc.constantFrom([], [], [], [], [], [], [], [1], [2], [3], [2, 2]);
function structs(depth) {
  const types =
    depth === 0 ? scalars : fc.oneof({ weight: 5, arbitrary: scalars }, { weight: 1, arbitrary: structs(depth - 1) });
  const field = fc.record({ type: types, sizes });
  const fields = (maxLength) => fc.array(field, { minLength: 1, maxLength });
  return fc.oneof(fields(2), fields(4)).map((chosen) => ({ fields: chosen }));
}

/** The arguments before the struct use up registers, and those after it show whether it took too many. */
const cases = fc.sample(
  fc.record({
    type: structs(2),
    before: fc.array(fc.oneof(scalars, scalars, structs(0)), { maxLength: 16, size: 'max' }),
    after: fc.array(scalars, { minLength: 1, maxLength: 3 }),
  }),
  { seed: SEED, numRuns: CASES },
);

const source = { c: ['#include <complex.h>', '#include <stdbool.h>', '#include <stdint.h>'], forms: [] };

/** Gives a struct all that a scalar has. */
function define(type) {
  if (!type.fields) return type;
  const fields = type.fields.map((field, i) => ({ ...define(field.type), name: `f${i}`, sizes: field.sizes }));
  const name = `s${source.forms.length}`;
  const brackets = ({ sizes }) => sizes.map((size) => `[${size}]`).join('');
  const places = (at, [size, ...rest]) => (size ? range(size).flatMap((i) => places(`${at}[${i}]`, rest)) : [at]);
  const lists = (values, [size, ...rest]) => (size ? fc.tuple(...range(size).map(() => lists(values, rest))) : values);
  const stepAll = (step, value) => (Array.isArray(value) ? value.map((each) => stepAll(step, each)) : step(value));
  source.c.push(`typedef struct { ${fields.map((f) => `${f.c} ${f.name}${brackets(f)};`).join(' ')} } ${name};`);
  source.forms.push(`(struct ${name} ${fields.map((f) => `<${f.name}> ${brackets(f)} ${f.declared}`).join(' ')})`);
  return {
    declared: name,
    c: name,
    values: fc.record(Object.fromEntries(fields.map((f) => [f.name, lists(f.values, f.sizes)]))),
    change: (at) => fields.flatMap((f) => places(`${at}.${f.name}`, f.sizes).map(f.change)).join(' '),
    step: (value) => Object.fromEntries(fields.map((f) => [f.name, stepAll(f.step, value[f.name])])),
  };
}

const checks = cases.map(({ type, before, after }, index) => {
  const struct = define(type);
  const { c, declared, change, step, values } = struct;
  const all = [...before.map(define), struct, ...after];
  const [inputs, outputs] = ['a', 'o'].map((letter) => all.map((_, i) => `${letter}${i}`));
  const parameters = [...all.map((t, i) => `${t.c} ${inputs[i]}`), ...all.map((t, i) => `${t.c} *${outputs[i]}`)];
  const body = all.map((t, i) => `${t.change(inputs[i])} *${outputs[i]} = ${inputs[i]};`).join(' ');
  const written = all.map((t, i) => `<${outputs[i]}> ${t.declared} by reference write-only`);
  source.c.push(
    `${c} value${index}(${parameters.join(', ')}) { ${body} return ${inputs[before.length]}; }`,
    `${c} *reference${index}(const ${c} *one, ${c} *two) {`,
    `  static ${c} kept; kept = *one; ${change('kept')} for (int i = 0; i < 2; i++) { ${change('two[i]')} } return &kept; }`,
  );
  source.forms.push(
    `(external-routine value${index} (accepts ${all.map((t) => t.declared).join(' ')} ${written.join(' ')}) (returns ${declared}))`,
    `(external-routine reference${index} (accepts ${declared} by reference <two> [2] ${declared} by reference read-write)`,
    `  (returns ${declared} by reference))`,
  );
  return [
    {
      routine: `value${index}`,
      rows: fc.tuple(...all.map((t) => t.values)),
      reply: (row) => ({
        result: step(row[before.length]),
        out: Object.fromEntries(all.map((t, i) => [outputs[i], t.step(row[i])])),
      }),
    },
    {
      routine: `reference${index}`,
      rows: fc.tuple(values, fc.tuple(values, values)),
      reply: ([one, two]) => ({ result: step(one), out: { two: two.map(step) } }),
    },
  ];
});

let server;
beforeAll(async () => {
  const folder = workspace({ 'all.rul': block('all', '(library |./liball.so|)', ...source.forms) });
  const file = path.join(folder, 'all.c');
  fs.writeFileSync(file, source.c.join('\n'));
  compile(file, ['-Wno-psabi']);
  server = await serve([folder, '--workers', '1']);
});

test.each([
  ['by value', 0],
  ['by reference', 1],
])('C finds and returns every field %s', async (_, way) => {
  for (const [index, { routine, rows, reply }] of checks.map((pair) => pair[way]).entries()) {
    const sent = fc.sample(rows, { seed: SEED + index, numRuns: ROWS });
    const { body } = await post(server, `/map/${routine}`, sent);
    expect(
      body,
      source.forms.find((form) => form.includes(` ${routine} `)),
    ).toEqual(sent.map(reply));
  }
});
