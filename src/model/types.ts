// The tree of types. It is plain data, so that it can be sent to a worker. Each kind in kinds/ adds facts of its own.
import type { Expression } from './expression.js';
import { type Cell, CELLS } from './memory.js';

/** How a caller writes a value. A `word` is text, or a number; an `atom` is JSON of any other sort. */
export type Form = 'integer' | 'number' | 'boolean' | 'text' | 'word' | 'list' | 'bytes' | 'record' | 'atom';

/** What can be somewhere within a value, however deep. */
export type Content =
  /** Something that only a worker can put in memory. */
  | 'address'
  | 'handle'
  | 'atom'
  /** A Fortran string, whose length is passed after the last parameter. */
  | 'hidden-length';

export interface Type {
  /** Its row in the table of kinds. */
  kind: string;
  /** As a declaration writes it. An array has its elements' name. */
  name: string;
  form: Form;
  /** Nothing if each call decides. */
  bytes: number | undefined;
  alignment: number;
  /** The machine value that it is, if it is just one. */
  cell?: Cell;
  /** What one counts against `--max-elements` in an array. */
  elements: number;
  contents: Content[];
  /** The most handles that one can make when it comes back. */
  handles: number;
  /** What an expression reads it as. */
  number?: 'integer' | 'float';
  /** How many sizes an expression can measure. A string has one. */
  rank: number;
  /** It is an address by nature, as a C string is, and so is never passed by a further one. */
  isAddress?: boolean;
  /** When a short array of these is filled up with blanks. Otherwise its length must be exact. */
  pads?: 'always' | 'if-writable';
  /** Its own declared sizes. `null` stands for `[]`. */
  sizes: (Expression | null)[];
  /** The bytes of room in a writable string. */
  capacity?: Expression;
  element?: Type;
}

export type Mechanism = 'value' | 'read-only' | 'read-write' | 'write-only' | 'scratch';

/** A value that a declaration gives. */
export type Fixed = Expression | { form: 'text'; text: string };

/** A parameter or a result. */
export interface Field {
  /** Empty for a result that has none. */
  name: string;
  type: Type;
  mechanism: Mechanism;
  /** Native code has the address of the value, and not the value. */
  indirect: boolean;
  /** It may be a null pointer. */
  optional: boolean;
  mayBeLeftOut: boolean;
  fixed?: Fixed;
}

/** What the types of one machine value have in common. */
export function scalar(kind: string, name: string, form: Form, cell: Cell): Type & { cell: Cell } {
  const { bytes } = CELLS[cell];
  return { kind, name, form, cell, bytes, alignment: bytes, elements: 1, contents: [], handles: 0, rank: 0, sizes: [] };
}

/** The type that is left when the array around it is taken away. */
export function elementOf(type: Type): Type {
  return type.element ?? type;
}

/** All the sizes that stand in brackets before the type's name. */
export function sizesOf({ sizes, element }: Type): (Expression | null)[] {
  return element ? [...sizes, ...element.sizes] : sizes;
}

export function takesList({ form }: Pick<Type, 'form'>): boolean {
  return form === 'list' || form === 'bytes';
}

/** "an INT", "a BYTE": for messages. */
export function withArticle({ name }: Type): string {
  return `${/^[AEIOU]/i.test(name) ? 'an' : 'a'} ${name}`;
}

export function isArgument({ fixed, mechanism }: Pick<Field, 'fixed' | 'mechanism'>): boolean {
  return fixed === undefined && mechanism !== 'write-only' && mechanism !== 'scratch';
}

export function isWritable({ mechanism }: Pick<Field, 'mechanism'>): boolean {
  return mechanism !== 'value' && mechanism !== 'read-only';
}

export function isOutput({ mechanism }: Field): boolean {
  return mechanism === 'read-write' || mechanism === 'write-only';
}

export function isExpression(fixed: Fixed | undefined): fixed is Expression {
  return fixed !== undefined && 'integer' in fixed;
}
