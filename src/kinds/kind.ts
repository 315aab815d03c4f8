// What each kind of type must say for itself, and what it is given to say it with.
import type { Reader } from '../formats/reader.js';
import type { Writer } from '../formats/writer.js';
import type { Expression } from '../model/expression.js';
import type { Memory } from '../model/memory.js';
import type { Numeric } from '../model/numbers.js';
import type { Callees } from '../model/callees.js';
import type { BoundRoutine } from '../model/routine.js';
import type { Schema } from '../model/schema.js';
import type { Field, Fixed, Type } from '../model/types.js';
import type { Native } from './native.js';
import type { Extent, Plan, Slot } from './plan.js';

export interface Kind<T extends Type = Type> {
  /** Those that the language has a name for. */
  types: T[];
  /** The type as one declaration uses it, if that makes it another. */
  adapt?(type: T, usage: Usage): Type;
  /** It takes the last of the sizes in brackets for its own, where an array would be made otherwise. */
  takesSize?: boolean;
  /** What a declaration's quoted text stands for, if not for text. */
  quoted?: 'routine';
  /** Why a declaration cannot give it this value. It completes "a BYTE ...". Without it, no value can be given. */
  fixedProblem?(type: T, fixed: Fixed): string | undefined;
  /** How a caller writes a number that a declaration gives, if not as that number. */
  show?(type: T, value: Numeric): unknown;
  codec(type: T, compiler: Compiler): Codec;
  schema(type: T, direction: Direction, schemas: Schemas): Schema;
  /** Values for the docs page, in the order in which to try them. `position` keeps two arguments from being equal. */
  examples(type: T, position: number, examples: Examples): unknown[];
  /** What `/routines` says of it besides its name and sizes. */
  describe?(type: T, describeField: (field: Field) => object): object;
}

/** What a declaration says around a type's name. */
export interface Usage {
  isFortran: boolean;
  isWritable: boolean;
  /** The type is given this many sizes in brackets. `size` is the last, and `null` stands for `[]`. */
  rank: number;
  size: Expression | null | undefined;
  capacity: Expression | undefined;
  /** From `POINTER TO`. */
  pointee: string | undefined;
  refuse: (message: string, hint?: string) => never;
}

/** Takes values of one type from a reader to native memory, and from there to a writer. */
export interface Codec<Value = unknown> {
  /** What pads a short array, and what an output starts as. */
  readonly blank: Value;
  /** Zeroed memory is not yet the blank. */
  readonly storesBlank?: boolean;
  /** The blank with its fixed parts worked out, for expressions to read. */
  preset?(plan: Plan): Value;
  /** A value that does not fit may be refused with a Misfit. */
  read(reader: Reader, plan: Plan): Value;
  fromFixed?(value: Numeric | string, fixed: Fixed): Value;
  /** For a type with sizes: the room that the value gets in this call. It refuses one that does not fit that. */
  fit?(value: Value, slots: Slot[], plan: Plan): Extent;
  /** The memory has been zeroed, unless the type is a single cell. */
  store(value: Value, memory: Memory, offset: number, extent: Extent | undefined): void;
  /** For a type with sizes: what they come to after the call, as far as so many bytes go. */
  measure?(slots: Slot[], allocated: Extent | undefined, available: number): Extent;
  write(memory: Memory, offset: number, output: Output, extent: Extent | undefined): void;
  /** What expressions and steps see of a value that is in memory. */
  load?(memory: Memory, offset: number, extent?: Extent): unknown;
}

export type Owner = Pick<BoundRoutine, 'bareName' | 'pure' | 'links'>;

/** That of a number, whose value is the same before and after it is stored. */
export type NumberCodec<Value> = Required<Pick<Codec<Value>, 'blank' | 'read' | 'fromFixed' | 'store' | 'write'>> & {
  load(memory: Memory, offset: number): Value;
};

/** Makes the codecs of one routine. */
export interface Compiler {
  codecOf(type: Type): Codec;
  readonly routine: Owner;
  readonly callees: Callees;
  /** Only a worker has it. The server makes codecs only to check calls. */
  readonly native: Native | undefined;
}

/** The reply that is being written. */
export interface Output {
  readonly writer: Writer;
  /** The elements that the request may still use. */
  readonly remaining: number;
  /** Counts what a routine returns in memory of its own, before it is read. */
  spend(elements: number): void;
  /** It warns of bytes that are not UTF-8. */
  decode(bytes: Buffer): string;
}

export type Direction = 'in' | 'out';

export interface Schemas {
  /** For a type that a declaration defines, it refers to a schema with that name. */
  of(type: Type, direction: Direction): Schema;
  ofField(field: Field, direction: Direction): Schema;
}

export interface Examples {
  of(type: Type, position: number): unknown[];
  /** A few objects with these fields that the type's checks accept. */
  records(type: Type, fields: Field[]): unknown[];
  readonly compiler: Compiler;
}
