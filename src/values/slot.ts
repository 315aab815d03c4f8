// What a call holds for one parameter.
import type { Warning } from '../model/errors.js';
import type { PackedNumbers } from './cells.js';
import type { Scalar } from './conversions.js';

export class Slot {
  /** An OPTIONAL argument that goes as a null pointer. */
  absent = false;
  given = false;
  /** What was sent for an array of numbers, row by row; for any other array, `items`. Padding is not stored. */
  numbers: PackedNumbers | undefined = undefined;
  items: Scalar[] | undefined = undefined;
  /** The atoms, rows or string bytes that were sent. */
  length = 0;
  sentColumns = 0;
  /** What is allocated: one row of one column for a scalar, and one column for an array. */
  rows = 1;
  columns = 1;
  /** The bytes of room for each string, where all have the same. */
  capacity = 0;

  constructor(public value: Scalar) {}
}

/** A call that has passed every check that needs no native code. */
export interface Plan {
  /** One for each parameter. */
  slots: Slot[];
  warnings: Warning[];
  /** What it counts against `--max-elements`. */
  elements: number;
}
