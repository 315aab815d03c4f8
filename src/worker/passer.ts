// What every way of passing a parameter has in common.
import type { Cell, Numeric } from '../model/types.js';
import type { Slot } from '../values/slot.js';
import type { Reply } from './reply.js';

export interface Passer {
  /** What the routine receives. */
  readonly cell: Cell;
  pass(slot: Slot): Numeric;
}

/** Passes the address of a buffer, which can be read after the call. */
export interface BufferPasser extends Passer {
  print(slot: Slot, index: number, reply: Reply): void;
}
