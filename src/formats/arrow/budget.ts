// Bounds what a table may cost. Views, dictionaries and Null columns let a few bytes stand for any number of values.
import { Failure } from '../../model/errors.js';
import type { TableLimits } from '../table/table.js';

/** Other tables wait while a row is packed. These are in proportion to the time that takes. */
export const enum Cost {
  /** In a list that has no nulls. */
  number = 1,
  /** Any other item, and a struct's field. */
  value = 2,
  string = 4,
  /** A decimal, an integer that no double holds, or an atom. */
  digits = 32,
}

const ROW_BYTES_FOR_EACH_COST = 16;
/** Of `limits.items`. A piece takes about so many bytes of a body, and ten times as many of the heap. */
const ITEMS_FOR_EACH_PIECE = 64;

export class Budget {
  private readonly mostCost: number;
  private cost = 0;
  private pieces = 0;

  constructor(private readonly limits: TableLimits) {
    this.mostCost = limits.rowBytes / ROW_BYTES_FOR_EACH_COST;
  }

  /** A piece is what one argument reads of one column, or of a part of that, in one batch. */
  addPieces(count: number): void {
    if ((this.pieces += count) <= this.limits.items / ITEMS_FOR_EACH_PIECE) return;
    const hint = 'write fewer and longer batches, or raise --max-body';
    throw new Failure('too-large', 'the Arrow table has too many batches for the columns that are read', { hint });
  }

  checkItems(count: number): void {
    const { items } = this.limits;
    if (count > items) throw new Failure('too-large', `the lists of a column hold at most ${items} items in one batch`);
  }

  startRow(): void {
    this.cost = 0;
  }

  /** Is told before the work is done. */
  spend(cost: number): void {
    if ((this.cost += cost) <= this.mostCost) return;
    const hint = 'cast lists of numbers to their declared type, which needs no conversion, or raise --max-body';
    throw new Failure('too-large', 'the row has too many values to convert', { hint });
  }
}
