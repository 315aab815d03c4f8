// Parts that follow each other, as one.
import type { PackedWriter } from '../packed/writer.js';
import type { Rest } from '../rest.js';
import type { Part } from './table.js';

export class Joined implements Part {
  rowCount = 0;
  /** The part that was found last, and its rows. */
  part!: Part;
  first = 0;
  private end = 0;
  private readonly parts: Part[] = [];
  private readonly firsts: number[] = [];

  add(part: Part): void {
    if (part.rowCount === 0) return;
    this.parts.push(part);
    this.firsts.push(this.rowCount);
    this.rowCount += part.rowCount;
  }

  get json(): Part['json'] {
    return this.parts.length === 1 ? this.parts[0]!.json : undefined;
  }

  pack(row: number, writer: PackedWriter): Rest {
    return this.find(row).part.pack(row - this.first, writer);
  }

  find(row: number): this {
    if (row < this.first || row >= this.end) this.search(row);
    return this;
  }

  private search(row: number): void {
    const { firsts } = this;
    let [low, high] = [0, firsts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (firsts[middle]! <= row) low = middle;
      else high = middle - 1;
    }
    this.part = this.parts[low]!;
    this.first = firsts[low]!;
    this.end = this.first + this.part.rowCount;
  }
}
