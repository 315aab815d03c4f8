// The same rows as a table and as JSON. Polars writes and reads the Arrow.
import assert from 'node:assert/strict';
import pl from 'nodejs-polars';
import { dotOf, jsonWork, type LargeWork, MAPS, real } from './workloads.js';

/** The service is sent the first, and the baseline the second. */
export type Twins = [table: LargeWork, json: LargeWork];

const ARROW = 'application/vnd.apache.arrow.stream';

function arrowWork(
  name: string,
  columns: pl.Series[],
  holds: (column: (name: string) => Float64Array) => boolean,
): LargeWork {
  function check(reply: Buffer): void {
    const frame = pl.readIPCStream(reply);
    const column = (each: string): Float64Array =>
      frame.getColumn(each).cast(pl.Float64).toTypedArray() as Float64Array;
    assert(frame.height === columns[0]!.length && holds(column), `${name} answered wrongly`);
  }
  return { route: `/map/${name}`, type: ARROW, body: pl.DataFrame(columns).writeIPCStream(), check };
}

function listOf<Value>(length: number, value: (index: number) => Value): Value[] {
  return Array.from({ length }, (_, index) => value(index));
}

const reals = (count: number): pl.Series => pl.Series('x', listOf(count, real), pl.Float64);

export const ARROW_MAPS: Record<string, (count: number) => Twins> = {
  sqrt: (count) => [
    arrowWork('sqrt', [reals(count)], (column) => column('result').every((root, i) => root === Math.sqrt(real(i)))),
    MAPS.sqrt(count),
  ],
  ldexp: (count) => [
    arrowWork(
      'ldexp',
      [
        reals(count),
        pl.Series(
          'exponent',
          listOf(count, (i) => i % 20),
          pl.Int32,
        ),
      ],
      (column) => column('result').every((result, i) => result === real(i) * 2 ** (i % 20)),
    ),
    MAPS.ldexp(count),
  ],
  frexp: (count) => [
    arrowWork('frexp', [reals(count)], (column) => {
      const exponents = column('out.exponent');
      return column('result').every(
        (result, i) => result >= 0.5 && result < 1 && result * 2 ** exponents[i]! === real(i),
      );
    }),
    MAPS.frexp(count),
  ],
  strlen: (count) => [
    arrowWork(
      'strlen',
      [
        pl.Series(
          'text',
          listOf(count, (i) => `fact number ${i}`),
        ),
      ],
      (column) => column('result').every((length, i) => length === `fact number ${i}`.length),
    ),
    MAPS.strlen(count),
  ],
};

export function arrowDotOf(count: number): Twins {
  const [x, y] = [listOf(count, real), listOf(count, (i) => real(count + i))];
  const product = x.reduce((sum, each, index) => sum + each * y[index]!, 0);
  const columns = [pl.Series('x', [x], pl.List(pl.Float64)), pl.Series('y', [y], pl.List(pl.Float64))];
  return [arrowWork('ddot', columns, (column) => Math.abs(column('result')[0]! / product - 1) < 1e-12), dotOf(count)];
}

/** Its integers must be converted one by one. */
export function convertedDotOf(count: number): Twins {
  const digits = listOf(count, (i) => i % 10);
  const product = digits.reduce((sum, digit) => sum + digit * digit, 0);
  const columns = ['x', 'y'].map((name) => pl.Series(name, [digits], pl.List(pl.Int32)));
  return [
    arrowWork('ddot', columns, (column) => column('result')[0] === product),
    jsonWork('/map/ddot', [[digits, digits]], ([answer]: { result: number }[]) => answer?.result === product),
  ];
}

/** One string, all of which both forms must escape. */
export function quotesOf(count: number): Twins {
  const body = Buffer.from(`text\n"${'""'.repeat(count)}"\n`);
  const check = (reply: Buffer): void => assert(reply.toString().endsWith(`",${count},,\n`), 'wrong CSV');
  return [{ route: '/map/strlen', type: 'text/csv', body, check }, MAPS.strlen(1, () => ['"'.repeat(count)])];
}

export function csvOf(count: number): Buffer {
  return Buffer.from(`x\n${listOf(count, real).join('\n')}\n`);
}

export function checkCsv(reply: Buffer, count: number): void {
  const rows = reply.toString().split('\n').slice(1, -1);
  assert(
    rows.length === count && rows.every((row, i) => Number(row.split(',')[1]) === Math.sqrt(real(i))),
    'wrong CSV',
  );
}

export function csvMapOf(count: number): Twins {
  return [
    { route: '/map/sqrt', type: 'text/csv', body: csvOf(count), check: (reply) => checkCsv(reply, count) },
    MAPS.sqrt(count),
  ];
}
