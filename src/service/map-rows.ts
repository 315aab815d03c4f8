// The rows of a map, as the pool takes them.
import type { Joined } from '../formats/table/joined.js';
import type { Routine } from '../model/routine.js';
import type { Portion, Rows } from '../pool/task.js';
import { Packing } from '../protocol/messages.js';
import { jsonPortion } from './json-portion.js';
import { PackedPortion } from './packed-portion.js';

export class MapRows implements Rows {
  readonly rowCount: number;
  readonly packing: Packing;

  constructor(
    private readonly routine: Routine,
    private readonly table: Joined,
    packsReplies: boolean,
    private readonly rowBytes: number,
  ) {
    this.rowCount = table.rowCount;
    this.packing = (table.json ? Packing.none : Packing.rows) | (packsReplies ? Packing.replies : Packing.none);
  }

  routineAt(): Routine {
    return this.routine;
  }

  groupEnd(_: number, to: number): number {
    return to;
  }

  portion(from: number, to: number, bytes: number): Portion {
    const { json } = this.table;
    if (!json) return new PackedPortion(this.table, from, to, bytes, this.rowBytes);
    const { text, starts } = json;
    // What follows a row's own value is never read.
    const endOf = (row: number): number => (row + 1 < starts.length ? starts.at(row + 1) : text.length);
    return jsonPortion({ text, startOf: (row) => starts.at(row), endOf }, from, to, bytes);
  }
}
