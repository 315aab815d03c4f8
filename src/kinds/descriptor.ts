// The descriptors by which Fortran takes an assumed-shape array: gfortran's own, and the CFI_cdesc_t of bind(c).
import { CELLS } from '../model/memory.js';
import { type Field, FortranType } from '../model/types.js';
import type { Native } from './native.js';
import { stridesOf } from './shapes.js';

const WORD = 8;
const CFI_VERSION = 1;
const CFI_ATTRIBUTE_OTHER = 2;

/** Gives the address of a new descriptor of the array, which lies by column. */
export function describeArray({ type, descriptor }: Field, address: number, shape: number[], native: Native): number {
  const { bytes = 0, fortranType = 0 } = type.element!;
  const strides = stridesOf(shape, 'column');
  const kind = fortranType === FortranType.complex ? bytes / 2 : bytes;
  // One word of each holds several small numbers, which are set below.
  const words =
    descriptor === 'gfortran'
      ? [
          address,
          -strides.reduce((a, b) => a + b),
          bytes,
          0,
          bytes,
          ...shape.flatMap((size, axis) => [strides[axis]!, 1, size]),
        ]
      : [address, bytes, CFI_VERSION, ...shape.flatMap((size, axis) => [0, size, strides[axis]! * bytes])];
  const allocation = native.allocate(words.length * WORD, false);
  const { memory, offset } = allocation;
  words.forEach((word, index) => CELLS.int64.write(memory.view, offset + index * WORD, word));
  if (descriptor === 'gfortran') memory.bytes.set([shape.length, fortranType], offset + 28);
  else memory.bytes.set([shape.length, CFI_ATTRIBUTE_OTHER, fortranType, kind], offset + 20);
  return allocation.address;
}
