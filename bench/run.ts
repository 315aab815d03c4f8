// Compares the service with unprotected servers. They take turns in each round, so that a ratio is taken under one load.
// Usage: npm run bench [-- section ...]
import fs from 'node:fs';
import os from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { burstRate } from './bursts.js';
import { hammer, post } from './clients.js';
import { mapFile } from './files.js';
import { allOfGsl, tenOfGsl, timeImport } from './importing.js';
import { folder, type Kind, type Memory, type Server, start } from './servers.js';
import { ARROW_MAPS, arrowDotOf, convertedDotOf, csvMapOf, quotesOf, type Twins } from './tables.js';
import {
  COMPUTE,
  declarationsOf,
  dotOf,
  formulaOf,
  hashOf,
  type LargeWork,
  MAPS,
  type SmallWork,
  SQRT,
} from './workloads.js';

/** What is measured, and what it is set against. */
type Pair<Value = number> = [Value, Value];
type Measure = (server: Server) => Promise<number>;

interface Cost {
  milliseconds: number;
  /** Megabytes, over all of a server's processes. */
  added: number;
}

const ROUNDS = 7;
const FRESH_ROUNDS = 3;
const SETTLING_MS = 200;

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1]!;
const total = ({ server, workers }: Memory): number => workers.reduce((a, b) => a + b, server);
const figure = (value: number): string => String(Number(value.toPrecision(3)));
const spread = (values: number[]): string =>
  `${figure(median(values))} (${figure(Math.min(...values))} to ${figure(Math.max(...values))})`;

async function repeat<Value>(times: number, measure: (round: number) => Promise<Value>): Promise<Value[]> {
  const values: Value[] = [];
  while (values.length < times) values.push(await measure(values.length));
  return values;
}

function report(label: string, unit: string, pairs: Pair[]): void {
  const [a, b] = ([0, 1] as const).map((side) => figure(median(pairs.map((pair) => pair[side]))));
  console.log(`${label.padEnd(58)} ${spread(pairs.map(([x, y]) => x / y)).padEnd(22)} ${a} against ${b} ${unit}`);
}

/** Measures warm servers, in an order that flips each round. */
async function compare(
  label: string,
  unit: string,
  baseline: Kind,
  measure: Measure,
  subject: Kind = 'routined',
): Promise<void> {
  const servers: Pair<Server> = [await start(subject), await start(baseline)];
  for (const server of servers) {
    await hammer(server, SQRT, 64, 1.5);
    await measure(server);
  }
  const pairs = await repeat(ROUNDS, async (round) => {
    const pair: Pair = [0, 0];
    for (const side of round % 2 ? ([1, 0] as const) : ([0, 1] as const)) pair[side] = await measure(servers[side]);
    return pair;
  });
  report(`${label}, against ${baseline}`, unit, pairs);
  for (const server of servers) await server.stop();
}

const rateOf =
  (work: SmallWork, connections: number): Measure =>
  async (server) =>
    (await hammer(server, work, connections, 1)).rate;

const throughputOf =
  (work: LargeWork, items: number): Measure =>
  async (server) => {
    // The garbage of the other side's turn would be collected meanwhile, on a core that this side may need.
    gc!();
    await sleep(SETTLING_MS);
    const runs = await repeat(5, () => post(server, work));
    runs.forEach(({ verify }) => verify());
    return (1000 * items) / median(runs.map(({ milliseconds }) => milliseconds));
  };

const twinThroughputOf =
  ([table, json]: Twins, items: number): Measure =>
  (server) =>
    throughputOf(server.kind === 'routined' ? table : json, items)(server);

/** Opening a context starts a worker. */
const workerStart: Measure = async ({ port }) => {
  const url = `http://127.0.0.1:${port}/contexts/benchmark`;
  const begun = performance.now();
  const { status } = await fetch(url, { method: 'PUT' });
  const milliseconds = performance.now() - begun;
  if (status !== 201) throw new Error(`opening a context gave ${status}`);
  await fetch(url, { method: 'DELETE' });
  return milliseconds;
};

/** The time of one request on a fresh server, and the memory of its processes before it and at their peaks. */
async function fresh(kind: Kind, work: LargeWork): Promise<Cost & { idle: Memory; peaks: Memory }> {
  const server = await start(kind);
  await hammer(server, SQRT, 4, 0.05);
  server.resetPeaks();
  const idle = server.memory();
  const { milliseconds, verify } = await post(server, work);
  const peaks = server.peaks();
  await server.stop();
  verify();
  return { milliseconds, idle, peaks, added: total(peaks) - total(idle) };
}

async function startUp(declarations: number): Promise<Cost> {
  fs.writeFileSync(`${folder}/many.rul`, declarationsOf(declarations));
  const begun = performance.now();
  const server = await start('routined', `${folder}/many.rul`);
  const measured = { milliseconds: performance.now() - begun, added: total(server.peaks()) };
  await server.stop();
  return measured;
}

async function scale(what: string, small: number, measure: (size: number) => Promise<Cost>): Promise<void> {
  const pairs = await repeat(FRESH_ROUNDS, async (): Promise<Pair<Cost>> => [
    await measure(10 * small),
    await measure(small),
  ]);
  for (const [field, label, unit] of [
    ['milliseconds', 'time', 'ms'],
    ['added', 'memory', 'MB'],
  ] as const) {
    report(
      `${10 * small} ${what} against ${small}: ${label}`,
      unit,
      pairs.map(([a, b]) => [a[field], b[field]]),
    );
  }
}

const SECTIONS: Record<string, () => Promise<void>> = {
  async calls() {
    for (const baseline of ['inline', 'piscina'] as const)
      await compare('sqrt, 64 connections', 'calls/s', baseline, rateOf(SQRT, 64));
  },
  async sandbox() {
    for (const baseline of ['inline', 'routined'] as const)
      await compare('--sandbox: sqrt, 64 connections', 'calls/s', baseline, rateOf(SQRT, 64), 'sandboxed');
    const rows = throughputOf(ARROW_MAPS.sqrt!(500_000)[0], 500_000);
    await compare('--sandbox: Arrow, sqrt, 500000 rows', 'rows/s', 'routined', rows, 'sandboxed');
    await compare("--sandbox: a worker's start", 'ms', 'routined', workerStart, 'sandboxed');
  },
  few: () => compare('sqrt, 8 connections', 'calls/s', 'inline', rateOf(SQRT, 8)),
  latency: () =>
    compare(
      'sqrt, 1 connection, median latency',
      'µs',
      'inline',
      async (server) => 1000 * median((await hammer(server, SQRT, 1, 1)).latencies),
    ),
  async client() {
    const server = await start('routined');
    const pairs = await repeat(1 + ROUNDS, async (round) => {
      const pair: Pair = [0, 0];
      for (const side of round % 2 ? [1, 0] : [0, 1]) pair[side] = await burstRate(server, 200, { batch: side === 0 });
      return pair;
    });
    report('200 calls at once by the client: batch, against none', 'calls/s', pairs.slice(1));
    await server.stop();
  },
  async maps() {
    for (const [name, mapOf] of Object.entries(MAPS)) {
      await compare(`/map/${name}, 100000 rows`, 'rows/s', 'inline', throughputOf(mapOf(100_000), 100_000));
    }
  },
  async arrow() {
    for (const [name, twinsOf] of Object.entries(ARROW_MAPS))
      await compare(`Arrow, ${name}, 500000 rows`, 'rows/s', 'inline', twinThroughputOf(twinsOf(500_000), 500_000));
    await compare('Arrow, ddot, two arrays of 500000', 'calls/s', 'inline', twinThroughputOf(arrowDotOf(500_000), 1));
  },
  csv: () => compare('CSV, sqrt, 100000 rows', 'rows/s', 'inline', twinThroughputOf(csvMapOf(100_000), 100_000)),
  files: () => scale('rows in routined map', 500_000, mapFile),
  async steps() {
    const [formula, sqrt] = [formulaOf(100_000), MAPS.sqrt(100_000)].map((work) => throughputOf(work, 100_000));
    const server = await start('routined');
    const pairs = await repeat(1 + ROUNDS, async (): Promise<Pair> => [await formula!(server), await sqrt!(server)]);
    report('/map of three steps, against /map/sqrt', 'rows/s', pairs.slice(1));
    await server.stop();
  },
  async memory() {
    const work = MAPS.sqrt(100_000);
    const pairs = await repeat(FRESH_ROUNDS, async (): Promise<Pair> => [
      (await fresh('routined', work)).added,
      (await fresh('inline', work)).added,
    ]);
    report('memory that /map/sqrt adds at its peak, against inline', 'MB', pairs);
  },
  arrays: () => compare('ddot, two arrays of 100000', 'calls/s', 'inline', throughputOf(dotOf(100_000), 1)),
  bytes: () => compare('a hash of 5 MB of BYTES', 'calls/s', 'inline', throughputOf(hashOf(5_000_000), 1)),
  compute: () => compare('a routine of 5 ms, 8 connections', 'calls/s', 'inline', rateOf(COMPUTE, 8)),
  async scaling() {
    await scale('rows', 100_000, (rows) =>
      fresh(
        'routined',
        MAPS.sqrt(rows, (index) => [index]),
      ),
    );
    await scale('elements', 100_000, (elements) =>
      fresh(
        'routined',
        dotOf(elements, (index) => (index % 1000) / 8),
      ),
    );
    await scale('declarations', 1000, startUp);
  },
  async importing() {
    const [all, ten] = [allOfGsl(), tenOfGsl()];
    const pairs = await repeat(ROUNDS, () => Promise.resolve<Pair>([timeImport(all, 5000), timeImport(ten, 10)]));
    report('importing all of GSL, against ten functions', 'ms', pairs);
  },
  async large() {
    const map = MAPS.sqrt(780_000);
    for (const [label, work] of [
      ['map', map],
      ['ddot', dotOf(430_000)],
    ] as const) {
      const { idle, peaks } = await fresh('routined', work);
      const [server, worker] = [
        [idle.server, peaks.server],
        [idle.workers[0]!, Math.max(...peaks.workers)],
      ].map((pair) => pair.map(figure).join(' and '));
      console.log(
        `MB idle and at the peak of a ${figure(work.body.length / 1e6)} MB ${label}: server ${server}, a worker ${worker}`,
      );
    }
  },
  async holdups() {
    const server = await start('routined');
    await hammer(server, SQRT, 4, 0.5);
    async function slowestDuring(work: LargeWork): Promise<number> {
      gc!();
      const [{ verify }, { latencies }] = await Promise.all([post(server, work), hammer(server, SQRT, 1, 1.5)]);
      verify();
      return latencies.reduce((a, b) => Math.max(a, b));
    }
    const rows = MAPS.sqrt(780_000);
    const tables: Record<string, Twins> = {
      '16 MB of CSV': [csvMapOf(880_000)[0], rows],
      '16 MB of Arrow': [ARROW_MAPS.sqrt!(2_000_000)[0], rows],
      'a CSV cell of 8 million quotes': quotesOf(8_000_000),
      'an Arrow row of 4 million Int32': convertedDotOf(2_000_000),
    };
    for (const [label, [table, json]] of Object.entries(tables)) {
      const pairs = await repeat(ROUNDS, async (): Promise<Pair> => [
        await slowestDuring(table),
        await slowestDuring(json),
      ]);
      report(`the slowest call during ${label}, against JSON`, 'ms', pairs);
    }
    await server.stop();
  },
};

console.log(
  `Node ${process.version}, ${os.availableParallelism()} cores of ${os.cpus()[0]?.model}. Ratios: median (lowest to highest).`,
);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS)) {
  const section = SECTIONS[name];
  if (!section) throw new Error(`the sections are ${Object.keys(SECTIONS).join(', ')}`);
  await section();
}
