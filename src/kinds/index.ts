// The table of kinds: one row each.
import type { Callees } from '../model/callees.js';
import { getOrAdd } from '../model/maps.js';
import type { Field, Linked, Type } from '../model/types.js';
import { array } from './array.js';
import { atom } from './atom.js';
import { boolean } from './boolean.js';
import { bytes } from './bytes.js';
import { callback } from './callback.js';
import { char } from './char.js';
import { complex } from './complex.js';
import { enumeration } from './enumeration.js';
import { float } from './float.js';
import { fortranString } from './fortran-string.js';
import { integer } from './integer.js';
import type { Codec, Compiler, Kind, Owner } from './kind.js';
import type { Native } from './native.js';
import { pointer } from './pointer.js';
import { string } from './string.js';
import { struct } from './struct.js';
import { text } from './text.js';

const KINDS: Record<string, Kind> = {
  integer,
  float,
  complex,
  boolean,
  enumeration,
  char,
  text,
  string,
  'fortran-string': fortranString,
  bytes,
  pointer,
  atom,
  callback,
  array,
  struct,
};

/** By their names, in upper case. */
export const BUILT_IN_TYPES: ReadonlyMap<string, Type> = new Map(
  Object.values(KINDS).flatMap(({ types }) => types.map((type) => [type.name, type])),
);

export function kindOf({ kind }: Type): Kind {
  return KINDS[kind]!;
}

/** A field's default, as a caller would send it. */
export function shownDefault({ type, fallback }: Field): unknown {
  if (!fallback) return undefined;
  if (fallback.form === 'text') return fallback.text;
  if (fallback.form !== 'literal') return (fallback as Linked).target;
  const { value } = fallback;
  const shown = kindOf(type).show?.(type, value);
  if (shown !== undefined) return shown;
  return typeof value === 'bigint' ? { integer: String(value) } : value;
}

export function createCompiler(routine: Owner, callees: Callees, native?: Native): Compiler {
  const codecs = new Map<Type, Codec>();
  const compiler: Compiler = {
    routine,
    callees,
    native,
    codecOf: (type) => getOrAdd(codecs, type, () => kindOf(type).codec(type, compiler)),
  };
  return compiler;
}
