// Pointers. Callers see handles, and never an address.
import { CELLS } from '../model/memory.js';
import type { Numeric } from '../model/numbers.js';
import { anyOf, component, NULL } from '../model/schema.js';
import { type Field, scalar, type Type } from '../model/types.js';
import type { Codec, Kind } from './kind.js';
import { mismatch } from './misfit.js';
import type { Handle, Native } from './native.js';

export interface PointerType extends Type {
  /** The kind of handle, from `POINTER TO kind`. */
  pointee?: string;
}

/** A number is an address that the declaration gives, or 0. */
export type Pointer = Handle | Numeric;

const ADDRESS = CELLS.uint64;

/** It is a single POINTER TO, for which null will not do. */
export function needsPointee({ type, optional, mechanism }: Field): boolean {
  return (type as PointerType).pointee !== undefined && !optional && mechanism !== 'write-only';
}

export function takesNull(field: Field): boolean {
  return field.optional || (field.type.kind === 'pointer' && !field.indirect && !needsPointee(field));
}

function pointerCodec(type: PointerType, native: Native): Codec<Pointer> {
  const { pointee } = type;
  return {
    blank: 0,
    read(reader, { path }): Pointer {
      const kind = reader.readAtom();
      if (kind === 'opaque') return { token: reader.word, site: path.site };
      if (kind === 'null' && pointee === undefined) return 0;
      const handle = 'a handle, {"opaque": "..."}';
      throw mismatch(reader, type, pointee === undefined ? `${handle}, or null` : `${handle}, of the kind ${pointee}`);
    },
    fromFixed: (value) => value as Numeric,
    store: (value, { view }, offset) =>
      ADDRESS.write(view, offset, typeof value === 'object' ? native.handles.addressOf(value, pointee) : value),
    write: ({ view }, offset, output) => native.handles.write(ADDRESS.read(view, offset), pointee, output),
    load: ({ view }, offset) => ADDRESS.read(view, offset),
  };
}

export const pointer: Kind<PointerType> = {
  types: [
    {
      ...scalar('pointer', 'POINTER', 'atom', 'uint64'),
      contents: ['address', 'handle'],
      handles: 1,
      mayBeNull: true,
      pads: 'always',
    },
  ],
  // Padding would hand null pointers to a routine that takes only live handles. One that may write them expects blanks.
  adapt: (type, { pointee }): PointerType => (pointee === undefined ? type : { ...type, pointee, pads: 'if-writable' }),
  fixedProblem: (_, fixed) =>
    fixed.form === 'text'
      ? 'cannot take a string'
      : fixed.form === 'variable' || (fixed.form === 'literal' && fixed.value === 0)
        ? undefined
        : 'can be fixed only to 0, the null pointer, or to a VARIABLE',
  show: () => null,
  codec: (type, { native }) => pointerCodec(type, native!),
  schema: ({ pointee }, direction) =>
    direction === 'in' && pointee !== undefined ? component('Handle') : anyOf(component('Handle'), NULL),
  examples: () => [{ opaque: 'a handle from an earlier call' }],
  describe: ({ pointee }) => ({ kind: pointee }),
};
