// Feeds mutated input to one of our parsers. It fails on an exception, a hang or a 5xx, and saves the input.
// Usage: npm run fuzz -- declarations|json|query [minutes] [seed]
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import vm from 'node:vm';
import { parseBlocks } from '../dist/declarations/blocks.js';
import { Diagnostics, render, Source } from '../dist/declarations/diagnostics.js';
import { decodeFile } from '../dist/model/encoding.js';
import { Planner } from '../dist/values/plan.js';
import { randomFrom, startServer } from './server.js';

const HANG_MS = 10_000;
const [target, minutes = 3, seed = 1] = process.argv.slice(2);
const random = randomFrom(Number(seed));
const pick = (items) => items[random(items.length)];

const PIECES = [
  ...'()[]{}|";^<>=+-*/.,:\\#%&eE0 \n\r\t\0\x1a\xa0é',
  ...[
    'null',
    'true',
    '1e999',
    '-0',
    '9223372036854775808',
    '18446744073709551616',
    '\\ud800',
    '\\u0000',
    '%ff',
    '%00',
    '\ufeff',
    '__proto__',
  ],
];

function mutate(seeds) {
  let bytes = Buffer.from(pick(seeds));
  for (let edits = 1 + random(3); edits > 0; edits--) {
    const at = random(bytes.length + 1);
    const donor = Buffer.from(pick(seeds));
    const slice = donor.subarray(random(donor.length)).subarray(0, 1 + random(24));
    // A long repeat shows work that grows faster than its input.
    const repeated = () => Buffer.alloc(slice.length * (random(100) ? random(40) : random(30_000)), slice);
    const insert = pick([
      () => Buffer.from(pick(PIECES)),
      () => slice,
      () => Buffer.of(random(256)),
      () => Buffer.of(),
      repeated,
    ])();
    bytes = Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(at + pick([0, 0, 1, random(12)]))]);
  }
  return bytes;
}

const ARGUMENTS = {
  atom: ['[{"integer":"42"}]', '{"x":{"instance":7}}', '["a\\n\\u00e9"]', '[{"float":"NaN"}]'],
  text: ['[2.50e1]', '{"X":"hello"}', '[123456789012345678901234567890]'],
  handle: ['[null]', '[{"opaque":"abc"}]'],
  numbers: ['[0.1,4,[1,2.5,-3]]', '{"x":16777217,"n":9007199254740993.0,"y":null}'],
  strings: ['[["a",1,2.0],9]'],
  matrix: ['[[[1,2],[3,4]]]', '{"x":[[],[],[]]}'],
};

function declarations() {
  const text = fs.readFileSync(new URL('subjects.rul', import.meta.url), 'utf8');
  const seeds = [text, ...text.split(/^(?=\(external)/m).map((form) => `(declaration-block a)${form}(end-block)`)];
  const parse = (input) => {
    const { text = '' } = decodeFile(input);
    const diagnostics = new Diagnostics();
    const routines = parseBlocks(new Source('fuzz.rul', text), diagnostics).flatMap((block) => block.routines);
    for (const { signature } of routines) new Planner(signature);
    diagnostics.list().forEach(render);
  };
  const [script, context] = [new vm.Script('parse(input)'), vm.createContext({ parse })];
  return {
    make: () => mutate(seeds),
    run: (input) => script.runInContext(Object.assign(context, { input }), { timeout: HANG_MS }),
  };
}

/** Through a real server, so that the workers' reading and printing are covered too. */
async function overHttp(make, request) {
  const { send } = await startServer(['--worker-memory', '256', '--max-elements', '100000']);
  let name;
  return {
    make: () => make((name = pick(Object.keys(ARGUMENTS)))),
    async run(input) {
      const timer = setTimeout(() => fail(input, `${name} gave no answer`), HANG_MS);
      const { status, text } = await send(...request(name, input));
      clearTimeout(timer);
      assert(
        status < 500 && !/"code":"(internal|routine-crashed|timed-out)"/.test(text),
        `${name}: ${text.slice(0, 300)}`,
      );
    },
  };
}

function json() {
  let route;
  function make(name) {
    const envelope = (params) => `{"jsonrpc":"2.0","method":"${name}","params":${params},"id":1}`;
    const rows = ARGUMENTS[name];
    const doors = [
      [`/call/${name}`, rows],
      [`/map/${name}`, [`[${rows}]`]],
      ['/rpc', [...rows.map(envelope), `[${rows.map(envelope)}]`]],
    ];
    const [chosen, seeds] = pick(doors);
    route = chosen;
    return mutate(seeds);
  }
  return overHttp(make, (_, input) => ['POST', route, input]);
}

function query() {
  const seeds = [
    'x=.5&n=4&y=[1,+2,25.]',
    'x=-1e+5',
    'x=a+b%20c',
    'x=%5B%22a%22%5D&n=9',
    'x=[[1,2],[3,4]]',
    'x={"instance":7}',
  ];
  const escape = (input) =>
    input.toString('latin1').replace(/[^!-~]/g, (byte) => `%${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return overHttp(
    () => mutate(seeds).subarray(0, 5000),
    (name, input) => ['GET', `/call/${name}?${escape(input)}`],
  );
}

function fail(input, problem) {
  const file = `${os.tmpdir()}/routined-fuzz-${target}.bin`;
  fs.writeFileSync(file, input);
  console.error(problem, `\nThe input is in ${file}`);
  process.exit(1);
}

const setUp = { declarations, json, query }[target];
assert(setUp, 'the targets are declarations, json and query');
const { make, run } = await setUp();
let count = 0;
for (const end = Date.now() + minutes * 60_000; Date.now() < end; count++) {
  const input = make();
  try {
    await run(input);
  } catch (error) {
    fail(input, error);
  }
}
console.log(`${target}: ${count} inputs, and no fault`);
process.exit(0);
