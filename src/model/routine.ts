// A routine as declared and bound. It is plain data, so that it can be sent to a worker.
import type { Condition, Expression } from './expression.js';
import { TYPES, type TypeName } from './types.js';

export type Mechanism = 'value' | 'read-only' | 'read-write' | 'write-only' | 'scratch';

/** What parameters and results have in common. */
export interface Datum {
  type: TypeName;
  /** From `POINTER TO kind`. */
  kind?: string;
  mechanism: Mechanism;
  /** None for a scalar, one for an array, two for a matrix. `null` stands for `[]`. */
  sizes: (Expression | null)[];
}

export interface Parameter extends Datum {
  name: string;
  optional: boolean;
  /** The bytes of room in a writable string. */
  capacity?: Expression;
  fixed?: Expression | string;
}

export interface Result extends Datum {
  name?: string;
  sizes: Expression[];
}

export interface Signature {
  parameters: Parameter[];
  result?: Result;
  language: 'c' | 'fortran';
  requires: Condition[];
  ensures: Condition[];
  /** The positions of the parameters whose handles the call ends. */
  releases: number[];
  setsErrno: boolean;
  pure: boolean;
  stateful: boolean;
  timeout?: number;
}

/** A function, by the position of its library among those that a worker opens. */
export interface Link {
  library: number;
  symbol: string;
}

/** Arguments by name, as JSON values. */
export type Example = Record<string, unknown>;

export interface Routine extends Signature {
  /** Its position in the routine table. */
  id: number;
  /** `block.routine`. */
  name: string;
  block: string;
  bareName: string;
  description: string;
  example?: Example;
  declaration: string;
  entryBlock: boolean;
  link: Link;
  freesWith?: Link;
  slack: boolean;
}

export function isArgument({ fixed, mechanism }: Parameter): boolean {
  return fixed === undefined && mechanism !== 'write-only' && mechanism !== 'scratch';
}

export function isWritable({ mechanism }: Datum): boolean {
  return mechanism !== 'value' && mechanism !== 'read-only';
}

export function isOutput({ mechanism }: Parameter): boolean {
  return mechanism === 'read-write' || mechanism === 'write-only';
}

export function mayBeLeftOut({ optional, mechanism, sizes }: Parameter): boolean {
  return optional || (mechanism === 'read-write' && sizes.length === 0);
}

export function usesFamily({ parameters, result }: Signature, family: 'pointer' | 'atom'): boolean {
  return [...parameters, ...(result ? [result] : [])].some(({ type }) => TYPES[type].family === family);
}

export function needsContext(signature: Signature): boolean {
  return signature.stateful || usesFamily(signature, 'pointer') || usesFamily(signature, 'atom');
}
