// Feeds mutated input to one of our parsers. It fails on an exception, a hang or a 5xx, and saves the input.
// Usage: npm run fuzz -- declarations|json|query [minutes] [seed]
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import vm from 'node:vm';
import { readDeclarations } from './internals.js';
import { inProject, randomFrom, startServer } from './server.js';

interface Target {
  make: () => Buffer;
  run: (input: Buffer) => Promise<void> | void;
}

type Name = keyof typeof ARGUMENTS;
type Request = [method: string, route: string, body?: Buffer];

const HANG_MS = 10_000;
const [target = '', minutes = '3', seed = '1'] = process.argv.slice(2);
const random = randomFrom(Number(seed));
const pick = <Item>(items: Item[]): Item => items[random(items.length)]!;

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

function mutate(seeds: string[]): Buffer {
  let bytes = Buffer.from(pick(seeds));
  for (let edits = 1 + random(3); edits > 0; edits--) {
    const at = random(bytes.length + 1);
    const donor = Buffer.from(pick(seeds));
    const slice = donor.subarray(random(donor.length)).subarray(0, 1 + random(24));
    // A long repeat shows work that grows faster than its input.
    const repeated = (): Buffer => Buffer.alloc(slice.length * (random(100) ? random(40) : random(30_000)), slice);
    const insert = pick([
      (): Buffer => Buffer.from(pick(PIECES)),
      (): Buffer => slice,
      (): Buffer => Buffer.of(random(256)),
      (): Buffer => Buffer.of(),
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
  record: [
    '[{"name":"a","corners":[{"x":1,"at":"left"},{"X":2,"on":false,"at":2}],"z":{"re":1,"im":2}}]',
    '{"x":{"name":"","corners":[],"z":3,"data":{"base64":"AP8="},"f":"subjects.twice"}}',
    '[{"name":"b","corners":[],"z":0,"data":{"hex":"00ff"}}]',
  ],
  matrix: ['[[[1,2],[3,4]]]', '{"x":[[],[],[]]}'],
  steps: ['[[0.5,2]]', '{"x":[3,-1.5],"name":"abc","a":[[9,2],[2,1]]}'],
};

function declarations(): Target {
  const text = fs.readFileSync(inProject('scripts/subjects.rul'), 'utf8');
  // An indented form stays with the one above it, as a ROUTINE must with those that it calls.
  const seeds = [text, ...text.split(/^(?=\(external)/m).map((form) => `(declaration-block a)${form}(end-block)`)];
  const [script, context] = [new vm.Script('parse(input)'), vm.createContext({ parse: readDeclarations })];
  return {
    make: () => mutate(seeds),
    run: (input) => void script.runInContext(Object.assign(context, { input }), { timeout: HANG_MS }),
  };
}

/** Through a real server, so that the workers' reading and printing are covered too. */
async function overHttp(
  make: (name: Name) => Buffer,
  request: (name: Name, input: Buffer) => Request,
): Promise<Target> {
  const { send } = await startServer(['--worker-memory', '256', '--max-elements', '100000']);
  let name: Name;
  return {
    make: () => make((name = pick(Object.keys(ARGUMENTS) as Name[]))),
    async run(input): Promise<void> {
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

function json(): Promise<Target> {
  let route: string;
  function make(name: Name): Buffer {
    const envelope = (params: string): string => `{"jsonrpc":"2.0","method":"${name}","params":${params},"id":1}`;
    const rows = ARGUMENTS[name];
    const routes: [route: string, seeds: string[]][] = [
      [`/call/${name}`, rows],
      [`/map/${name}`, [`[${rows.join()}]`]],
      ['/rpc', [...rows.map(envelope), `[${rows.map(envelope).join()}]`]],
    ];
    const [chosen, seeds] = pick(routes);
    route = chosen;
    return mutate(seeds);
  }
  return overHttp(make, (_, input) => ['POST', route, input]);
}

function query(): Promise<Target> {
  const seeds = [
    'x=.5&n=4&y=[1,+2,25.]',
    'x=-1e+5',
    'x=a+b%20c',
    'x=%5B%22a%22%5D&n=9',
    'x=[[1,2],[3,4]]',
    'x={"instance":7}',
    'x={"name":"a+b","corners":[{"x":.5,"at":2}],"z":1,"data":[0,255]}',
  ];
  const escape = (input: Buffer): string =>
    input.toString('latin1').replace(/[^!-~]/g, (byte) => `%${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return overHttp(
    () => mutate(seeds).subarray(0, 5000),
    (name, input) => ['GET', `/call/${name}?${escape(input)}`],
  );
}

function fail(input: Buffer, problem: unknown): never {
  const file = `${os.tmpdir()}/routined-fuzz-${target}.bin`;
  fs.writeFileSync(file, input);
  console.error(problem, `\nThe input is in ${file}`);
  process.exit(1);
}

const TARGETS: Record<string, () => Target | Promise<Target>> = { declarations, json, query };
const setUp = TARGETS[target];
assert(setUp, 'the targets are declarations, json and query');
const { make, run } = await setUp();
let count = 0;
for (const end = Date.now() + Number(minutes) * 60_000; Date.now() < end; count++) {
  const input = make();
  try {
    await run(input);
  } catch (error) {
    fail(input, error);
  }
}
console.log(`${target}: ${count} inputs, and no fault`);
process.exit(0);
