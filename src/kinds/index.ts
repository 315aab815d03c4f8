// The table of kinds: one row each.
import { getOrAdd } from '../model/maps.js';
import type { Type } from '../model/types.js';
import { array } from './array.js';
import { atom } from './atom.js';
import { float } from './float.js';
import { fortranString } from './fortran-string.js';
import { integer } from './integer.js';
import type { Codec, Compiler, Kind } from './kind.js';
import type { Native } from './native.js';
import { pointer } from './pointer.js';
import { string } from './string.js';

const KINDS: Record<string, Kind> = {
  integer,
  float,
  string,
  'fortran-string': fortranString,
  pointer,
  atom,
  array,
};

/** By their names, in upper case. */
export const BUILT_IN_TYPES: ReadonlyMap<string, Type> = new Map(
  Object.values(KINDS).flatMap(({ types }) => types.map((type) => [type.name, type])),
);

export function kindOf({ kind }: Type): Kind {
  return KINDS[kind]!;
}

export function createCompiler(native: Native | undefined): Compiler {
  const codecs = new Map<Type, Codec>();
  const compiler: Compiler = {
    native,
    codecOf: (type) => getOrAdd(codecs, type, () => kindOf(type).codec(type, compiler)),
  };
  return compiler;
}
