// Prints what a routine gave back: its result, and its read-write and write-only parameters.
import type { Parameter, Result, Routine } from '../model/routine.js';
import { type Cell, isNumeric, type Numeric, TYPES } from '../model/types.js';
import { type CellAccess, CELLS, viewOf } from '../values/cells.js';
import { compileExpression, type Evaluator } from '../values/evaluate.js';
import { elementCount } from '../values/sizing.js';
import type { Slot } from '../values/slot.js';
import { copyFrom } from './foreign.js';
import type { BufferPasser } from './passer.js';
import type { Reply } from './reply.js';
import { printShape, shapeOf } from './shapes.js';
import type { WordCodec } from './words.js';

function sizeNow(size: Evaluator | null | undefined, slots: Slot[], otherwise: number): number {
  return size ? Math.max(0, Number(size(slots))) : otherwise;
}

export class ResultPrinter {
  /** What the routine returns. */
  readonly cell: Cell;
  private readonly access: CellAccess;
  private readonly sizes: Evaluator[];
  /** The routine returns the address of the cells, rather than a cell. */
  private readonly indirect: boolean;

  constructor(
    private readonly result: Result,
    private readonly routine: Routine,
    private readonly codec: WordCodec,
  ) {
    const { cell, family } = TYPES[result.type];
    this.access = CELLS[cell];
    this.sizes = result.sizes.map((size) => compileExpression(size, routine));
    this.indirect = this.sizes.length > 0 || (result.mechanism !== 'value' && family !== 'string');
    this.cell = this.indirect ? 'uint64' : cell;
  }

  /** The result as ENSURES sees it. */
  number(returned: Numeric): Numeric | undefined {
    if (this.sizes.length > 0 || !isNumeric(this.result.type)) return undefined;
    if (!this.indirect) return returned;
    return returned === 0 ? undefined : this.access.read(viewOf(copyFrom(returned, this.access.bytes)), 0);
  }

  /** The elements that the result would have if the routine changed no size, and at least one in case it does. */
  expectedCount(slots: Slot[]): number {
    return Math.max(1, elementCount(sizeNow(this.sizes[0], slots, 1), sizeNow(this.sizes[1], slots, 1)));
  }

  print(returned: Numeric, slots: Slot[], reply: Reply): void {
    const { codec, access, sizes } = this;
    if (!this.indirect) return codec.print(returned, reply);
    if (returned === 0) return reply.out.ascii('null');
    const [rows, columns] = [sizeNow(sizes[0], slots, 1), sizeNow(sizes[1], slots, 1)];
    if (sizes.length > 0) reply.spend(elementCount(rows, columns));
    const cells = viewOf(copyFrom(returned, rows === 0 ? 0 : rows * columns * access.bytes));
    const shape = shapeOf(sizes.length, rows, columns, this.routine.language === 'fortran');
    printShape(shape, reply.out, (index) => codec.print(access.read(cells, index * access.bytes), reply));
  }
}

export class OutputPrinter {
  private readonly key: Buffer;
  private readonly sizes: (Evaluator | null)[];

  constructor(
    private readonly parameter: Parameter,
    private readonly position: number,
    private readonly routine: Routine,
    private readonly passer: BufferPasser,
  ) {
    this.key = Buffer.from(`${JSON.stringify(parameter.name)}:`);
    this.sizes = parameter.sizes.map((size) => size && compileExpression(size, routine));
  }

  print(slots: Slot[], reply: Reply): void {
    const { sizes, passer } = this;
    const slot = slots[this.position]!;
    reply.argument = this.parameter.name;
    reply.out.encoded(this.key);
    if (slot.absent) return reply.out.ascii('null');
    if (sizes.length === 0) return passer.print(slot, 0, reply);
    const shape = shapeOf(sizes.length, slot.rows, slot.columns, this.routine.language === 'fortran');
    // The routine may have written its sizes. What it says is believed only as far as the buffer goes.
    shape.rows = Math.min(slot.rows, sizeNow(sizes[0], slots, slot.rows));
    shape.columns = Math.min(slot.columns, sizeNow(sizes[1], slots, slot.columns));
    printShape(shape, reply.out, (index) => passer.print(slot, index, reply));
  }
}
