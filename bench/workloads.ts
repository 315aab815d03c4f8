// The requests, each with the answer that mathematics gives.
import assert from 'node:assert/strict';

/** Is sent over and over. The reply must end with `answer`. */
export interface SmallWork {
  route: string;
  body: string;
  answer: string;
}

/** Bytes both ways, so that a workload may be of any content type. */
export interface LargeWork {
  route: string;
  type: string;
  body: Buffer;
  check: (reply: Buffer) => void;
}

interface Reply<Out = undefined> {
  result: number;
  out: Out;
}

interface Point {
  x: number;
  y: number;
}

export const SQRT: SmallWork = { route: '/call/sqrt', body: '[2]', answer: `{"result":${Math.SQRT2}}` };
export const COMPUTE: SmallWork = { route: '/call/compute', body: '[5]', answer: '{"result":5}' };

/** Spread over 0 to 1000, with all of a double's digits. */
export const real = (index: number): number => (((index + 1) * Math.PI) % 1) * 1000;

export function jsonWork<Answer>(route: string, body: unknown, holds: (answer: Answer) => boolean): LargeWork {
  const check = (reply: Buffer): void =>
    assert(holds(JSON.parse(reply.toString()) as Answer), `${route} answered wrongly`);
  return { route, type: 'application/json', body: Buffer.from(JSON.stringify(body)), check };
}

/** Gives the maker of a batch, whose `row` can replace the usual rows, to fit more of them in a body. */
function batches<Row extends unknown[], Answer = Reply>(
  name: string,
  usualRow: (index: number) => Row,
  holds: (row: Row, answer: Answer) => boolean,
): (count: number, row?: (index: number) => Row) => LargeWork {
  return (count, row = usualRow) => {
    const rows = Array.from({ length: count }, (_, index) => row(index));
    return jsonWork(
      `/map/${name}`,
      rows,
      (answers: Answer[]) => answers.length === count && rows.every((each, i) => holds(each, answers[i]!)),
    );
  };
}

/** Each is a line of the section `maps`. Its routine is in routines.rul, and the baseline's in glue.ts. */
export const MAPS = {
  sqrt: batches(
    'sqrt',
    (i): [number] => [real(i)],
    ([x], { result }) => result === Math.sqrt(x),
  ),
  ldexp: batches(
    'ldexp',
    (i): [number, number] => [real(i), i % 20],
    ([x, n], { result }) => result === x * 2 ** n,
  ),
  frexp: batches(
    'frexp',
    (i): [number] => [real(i)],
    ([x], { result, out }: Reply<{ exponent: number }>) =>
      result >= 0.5 && result < 1 && result * 2 ** out.exponent === x,
  ),
  strlen: batches(
    'strlen',
    (i): [string] => [`fact number ${i}`],
    ([text], { result }) => result === text.length,
  ),
  rotate: batches(
    'rotate',
    (i): [Point] => [{ x: real(2 * i), y: real(2 * i + 1) }],
    ([{ x, y }], { result }: { result: Point }) => result.x === -y && result.y === x,
  ),
} satisfies Record<string, (count: number) => LargeWork>;

/** A ROUTINE of three native calls. */
export const formulaOf = batches(
  'formula',
  (i): [number] => [real(i)],
  ([x], { result }) => Math.abs(result / Math.sqrt(16 * x + 1) - 1) < 1e-14,
);

export function dotOf(count: number, element = real): LargeWork {
  const vector = (offset: number): number[] => Array.from({ length: count }, (_, index) => element(offset + index));
  const [x, y] = [vector(0), vector(count)];
  const product = x.reduce((sum, each, index) => sum + each * y[index]!, 0);
  return jsonWork('/call/ddot', [x, y], ({ result }: Reply) => Math.abs(result / product - 1) < 1e-12);
}

export function hashOf(bytes: number): LargeWork {
  const data = Buffer.from(Uint8Array.from({ length: bytes }, (_, index) => real(index)));
  const hash = data.reduce((state, byte) => Math.imul(state ^ byte, 16777619), 2166136261) >>> 0;
  return jsonWork('/call/hash', [{ base64: data.toString('base64') }], ({ result }: Reply) => result === hash);
}

export function declarationsOf(count: number): string {
  const routine = (index: number): string =>
    `(external-routine f${index} (alias-for sqrt) (accepts <x> double-float) (returns double-float))`;
  return `(declaration-block many)\n${Array.from({ length: count }, (_, index) => routine(index)).join('\n')}\n(end-block)`;
}
