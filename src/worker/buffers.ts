// Passes numbers, pointers and atoms: by value, or in a buffer.
import type { Parameter, Routine } from '../model/routine.js';
import { type Cell, type Numeric, TYPES } from '../model/types.js';
import { type CellAccess, CELLS, type PackedNumbers } from '../values/cells.js';
import type { Slot } from '../values/slot.js';
import type { BufferPasser, Passer } from './passer.js';
import type { Region } from './regions.js';
import type { Reply } from './reply.js';
import type { WordCodec } from './words.js';

export class ValuePasser implements Passer {
  readonly cell: Cell;

  constructor(
    parameter: Parameter,
    private readonly codec: WordCodec,
  ) {
    this.cell = TYPES[parameter.type].cell;
  }

  pass(slot: Slot): Numeric {
    return this.codec.toWord(slot.value);
  }
}

export class CellsPasser implements BufferPasser {
  readonly cell = 'uint64';
  private readonly access: CellAccess;
  private readonly rank: number;
  private readonly slack: boolean;
  private readonly transposed: boolean;
  private offset = 0;

  constructor(
    private readonly parameter: Parameter,
    routine: Routine,
    private readonly codec: WordCodec,
    private readonly region: Region,
  ) {
    this.access = CELLS[TYPES[parameter.type].cell];
    this.rank = parameter.sizes.length;
    this.slack = routine.slack && this.rank > 0;
    this.transposed = routine.language === 'fortran' && this.rank === 2;
  }

  pass(slot: Slot): Numeric {
    const { region, access } = this;
    const count = slot.rows === 0 ? 0 : slot.rows * slot.columns;
    this.offset = region.place(count * access.bytes, this.slack);
    if (this.rank === 0) this.write(0, this.codec.toWord(slot.value));
    else if (slot.numbers) this.copyNumbers(slot.numbers, slot, count);
    else {
      // Zero pads everything but atoms, whose blank is NIL.
      const filled = this.parameter.type === 'ATOM' ? count : Math.min(count, slot.length);
      for (let index = 0; index < filled; index++) {
        this.write(index, this.codec.toWord(index < slot.length ? slot.items![index]! : slot.value, index));
      }
    }
    return region.address + this.offset;
  }

  read(index: number): Numeric {
    return this.access.read(this.region.view, this.offset + index * this.access.bytes);
  }

  print(_: Slot, index: number, reply: Reply): void {
    this.codec.print(this.read(index), reply);
  }

  private write(index: number, word: Numeric): void {
    this.access.write(this.region.view, this.offset + index * this.access.bytes, word);
  }

  private copyNumbers(numbers: PackedNumbers, { rows, columns }: Slot, count: number): void {
    const { read, bytes } = this.access;
    if (!this.transposed) {
      numbers.bytes.copy(this.region.bytes, this.offset, 0, Math.min(count, numbers.length) * bytes);
      return;
    }
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        this.write(column * rows + row, read(numbers.view, (row * columns + column) * bytes));
      }
    }
  }
}
