// What text in place and BYTES share: a run of bytes with one size.
import type { Expression } from '../model/expression.js';
import { constantCount, repeated, type Type } from '../model/types.js';
import type { Codec } from './kind.js';
import { flatExtent } from './plan.js';
import type { Size } from './size.js';

/** `byte` is the type of one of them. */
export function runType(byte: Type, size: Expression | null): Type {
  const count = constantCount([size]);
  const layout = count === undefined ? { bytes: undefined } : repeated(byte, count);
  return { ...byte, ...layout, cell: undefined, rank: 1, sizes: [size] };
}

export function runMeasuring(size: Size): Codec['measure'] {
  return (slots, allocated, available) => {
    const length = Math.min(size.after(slots, allocated?.shape[0]), available);
    return flatExtent(length, length);
  };
}
