// What expressions and conditions ask of an array's elements.
import { Failure } from './errors.js';
import type { Subject } from './expression.js';
import type { Complex, Numeric } from './numbers.js';
import { count } from './wording.js';

/** An array or a string. */
export interface Measurable {
  size(axis: number): number;
}

/** Its elements are counted row by row. */
export interface Sequence<Element = Numeric> extends Measurable {
  readonly count: number;
  at(index: number): Element;
}

const SYMMETRY = 1e-12;

export function isFiniteValue(value: Numeric | Complex): boolean {
  if (typeof value === 'object') return Number.isFinite(value.re) && Number.isFinite(value.im);
  return typeof value === 'bigint' || Number.isFinite(value);
}

export function isWhole(value: Numeric): boolean {
  return typeof value === 'bigint' || Number.isInteger(value);
}

export function showValue(value: Numeric | Complex): string {
  return typeof value === 'object' ? `{re: ${value.re}, im: ${value.im}}` : String(value);
}

function showElement(array: Sequence<Numeric | Complex>, { name, rank }: Subject, index: number): string {
  let indexes = '';
  for (let axis = rank - 1, rest = index; axis >= 0; rest = Math.floor(rest / array.size(axis--)))
    indexes = `[${rest % array.size(axis)}]${indexes}`;
  return `${name}${indexes} is ${showValue(array.at(index))}`;
}

// Each of the next three gives nothing if the array passes, and else names the first element that does not.

export function findFailing<Element extends Numeric | Complex>(
  array: Sequence<Element>,
  subject: Subject,
  passes: (element: Element) => boolean,
): string | undefined {
  for (let index = 0, end = array.count; index < end; index++)
    if (!passes(array.at(index))) return showElement(array, subject, index);
  return undefined;
}

export function findDescent(array: Sequence, subject: Subject): string | undefined {
  for (let index = 0, end = array.count; index < end; index++) {
    const element = array.at(index);
    if (Number.isNaN(element)) return showElement(array, subject, index);
    if (index > 0 && element <= array.at(index - 1))
      return `${showElement(array, subject, index)}, and ${showElement(array, subject, index - 1)}`;
  }
  return undefined;
}

export function findAsymmetry(matrix: Sequence, subject: Subject): string | undefined {
  const [rows, columns] = [matrix.size(0), matrix.size(1)];
  if (rows !== columns) return `${subject.name} is ${rows} by ${columns}`;
  // An infinity would make every difference seem small.
  let largest = 0;
  for (let index = 0; index < rows * rows; index++) {
    const magnitude = Math.abs(Number(matrix.at(index)));
    if (magnitude > largest && magnitude < Infinity) largest = magnitude;
  }
  for (let row = 0; row < rows; row++) {
    for (let column = row; column < rows; column++) {
      const [here, there] = [row * rows + column, column * rows + row];
      const [a, b] = [Number(matrix.at(here)), Number(matrix.at(there))];
      if (a === b || Math.abs(a - b) <= SYMMETRY * largest) continue;
      return (
        showElement(matrix, subject, here) + (here === there ? '' : `, and ${showElement(matrix, subject, there)}`)
      );
    }
  }
  return undefined;
}

export function extremeOf(array: Sequence, { name }: Subject, which: 'least' | 'greatest'): Numeric {
  if (array.count === 0) throw new Failure('out-of-range', `${name} is empty, so it has no ${which} element`);
  let best = array.at(0);
  for (let index = 1, end = array.count; index < end; index++) {
    const element = array.at(index);
    if (Number.isNaN(element) || (which === 'least' ? element < best : element > best)) best = element;
  }
  return best;
}

/** `positions` count from 1: one for each size, or a single one that runs through all the elements. */
export function nthOf(array: Sequence, { name }: Subject, positions: number[]): Numeric {
  const sizes = positions.map((_, axis) => (positions.length === 1 ? array.count : array.size(axis)));
  if (positions.every((position, axis) => position >= 1 && position <= sizes[axis]!))
    return array.at(positions.reduce((index, position, axis) => index * sizes[axis]! + position - 1, 0));
  const has = positions.length === 1 ? `has ${count(array.count, 'element')}` : `is ${sizes.join(' by ')}`;
  throw new Failure('out-of-range', `${name} ${has}, so it has no element ${positions.join(', ')}, counting from 1`);
}
