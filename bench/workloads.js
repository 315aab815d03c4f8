// The requests, each with the answer that mathematics gives.
import assert from 'node:assert/strict';

export const SQRT = { route: '/call/sqrt', body: '[2]', answer: `{"result":${Math.SQRT2}}` };
export const COMPUTE = { route: '/call/compute', body: '[5]', answer: '{"result":5}' };

/** Spread over 0 to 1000, with all of a double's digits. */
const real = (index) => (((index + 1) * Math.PI) % 1) * 1000;

const ROWS = {
  sqrt: { row: (i) => [real(i)], holds: ([x], { result }) => result === Math.sqrt(x) },
  ldexp: { row: (i) => [real(i), i % 20], holds: ([x, n], { result }) => result === x * 2 ** n },
  frexp: {
    row: (i) => [real(i)],
    holds: ([x], { result, out }) => result >= 0.5 && result < 1 && result * 2 ** out.exponent === x,
  },
  strlen: { row: (i) => [`fact number ${i}`], holds: ([text], { result }) => result === text.length },
};

/** `row` can replace the usual rows, to fit more of them in a body. */
export function mapOf(name, count, row = ROWS[name].row) {
  const rows = Array.from({ length: count }, (_, index) => row(index));
  const check = (replies) =>
    assert(replies.length === count && rows.every((each, i) => ROWS[name].holds(each, replies[i])));
  return { route: `/map/${name}`, body: Buffer.from(JSON.stringify(rows)), check };
}

export function dotOf(count, element = real) {
  const [x, y] = [0, count].map((offset) => Array.from({ length: count }, (_, index) => element(offset + index)));
  const product = x.reduce((sum, each, index) => sum + each * y[index], 0);
  const check = ({ result }) => assert(Math.abs(result / product - 1) < 1e-12);
  return { route: '/call/ddot', body: Buffer.from(JSON.stringify([x, y])), check };
}

export function declarationsOf(count) {
  const routine = (index) =>
    `(external-routine f${index} (alias-for sqrt) (accepts <x> double-float) (returns double-float))`;
  return `(declaration-block many)\n${Array.from({ length: count }, (_, index) => routine(index)).join('\n')}\n(end-block)`;
}
