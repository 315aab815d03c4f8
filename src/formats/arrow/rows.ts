// The rows of each batch, from the columns that feed their arguments.
import { CELLS } from '../../model/memory.js';
import { copyToDoubles } from '../packed/even.js';
import { PackedWriter } from '../packed/writer.js';
import { finish, type Rest } from '../rest.js';
import { type Feed, type PackCell, packCells } from '../table/columns.js';
import type { EvenRows, Part } from '../table/table.js';
import type { Budget } from './budget.js';
import type { Column, Run } from './items.js';

/** A shorter batch would spend more on setting up its strips than they save. */
const FEWEST_EVEN_ROWS = 256;

/** A row that is packed with zeros, and where each of those lies in it. */
interface Blank {
  bytes: Buffer;
  offsets: number[];
}

function blankOf(feeds: Feed[], columns: (Column | undefined)[]): Blank {
  const [blank, offsets] = [new PackedWriter(), [] as number[]];
  const zeroOf =
    ({ cell }: Run): PackCell =>
    (_, writer) => {
      offsets.push(writer.at + 1);
      if (cell === 'double' || cell === 'float') writer.double(0);
      else writer.integer(0);
    };
  const zeros = columns.map((column) => column && zeroOf(column.run!));
  finish(packCells(feeds, zeros, 0, blank));
  return { bytes: blank.contents, offsets };
}

/** The blank row is repeated, and the numbers then take their places. */
function evenRows(blank: Blank, runs: Run[]): EvenRows {
  const stride = blank.bytes.length;
  return {
    bytes: stride,
    pack(first, count, writer): boolean {
      const start = writer.reserve(count * stride);
      writer.memory.fill(blank.bytes, start, writer.at);
      return runs.every(({ cell, values }, index) => {
        const { bytes } = CELLS[cell];
        const at = values.locate(first * bytes, count * bytes);
        const target = { view: writer.view, at: start + blank.offsets[index]!, stride };
        return copyToDoubles(count, { view: values.view, at, stride: bytes }, cell, target);
      });
    },
  };
}

export class Rows {
  /** All batches share it, since it holds the constants, which may be long. */
  private blank: Blank | undefined = undefined;

  constructor(
    private readonly feeds: Feed[],
    private readonly budget: Budget,
  ) {}

  /** `columns` has a place for each feed. */
  of(rowCount: number, columns: (Column | undefined)[]): Part {
    const { feeds, budget } = this;
    const cells = columns.map((column) => column?.pack);
    return {
      rowCount,
      pack(row, writer): Rest {
        budget.startRow();
        return packCells(feeds, cells, row, writer);
      },
      even: rowCount >= FEWEST_EVEN_ROWS ? this.even(columns) : undefined,
    };
  }

  private even(columns: (Column | undefined)[]): EvenRows | undefined {
    const runs = columns.filter((column) => column !== undefined).map(({ run }) => run);
    if (!runs.every((run) => run !== undefined)) return undefined;
    return evenRows((this.blank ??= blankOf(this.feeds, columns)), runs);
  }
}
