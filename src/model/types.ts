// The native types that a declaration can name: one row a type.

/** How a value lies in memory. The names are koffi's too. */
export type Cell = 'int8' | 'uint8' | 'int16' | 'uint16' | 'int32' | 'uint32' | 'int64' | 'uint64' | 'float' | 'double';

export interface IntegerType {
  family: 'integer';
  cell: Cell;
  min: number | bigint;
  max: number | bigint;
}

export interface FloatType {
  family: 'float';
  cell: Cell;
  max: number;
}

export interface StringType {
  family: 'string';
  cell: Cell;
  /** Passed as a pointer to a descriptor, rather than to the text. */
  described: boolean;
  maxBytes: number;
}

export type NativeType = IntegerType | FloatType | StringType | { family: 'pointer' | 'atom'; cell: Cell };

const TABLE = {
  BYTE: { family: 'integer', cell: 'int8', min: -128, max: 127 },
  'UNSIGNED-BYTE': { family: 'integer', cell: 'uint8', min: 0, max: 255 },
  SHORT: { family: 'integer', cell: 'int16', min: -32768, max: 32767 },
  'UNSIGNED-SHORT': { family: 'integer', cell: 'uint16', min: 0, max: 65535 },
  INT: { family: 'integer', cell: 'int32', min: -(2 ** 31), max: 2 ** 31 - 1 },
  'UNSIGNED-INT': { family: 'integer', cell: 'uint32', min: 0, max: 2 ** 32 - 1 },
  LONG: { family: 'integer', cell: 'int64', min: -(2n ** 63n), max: 2n ** 63n - 1n },
  'UNSIGNED-LONG': { family: 'integer', cell: 'uint64', min: 0, max: 2n ** 64n - 1n },
  'SINGLE-FLOAT': { family: 'float', cell: 'float', max: 3.4028235e38 },
  'DOUBLE-FLOAT': { family: 'float', cell: 'double', max: Number.MAX_VALUE },
  ASCIZ: { family: 'string', cell: 'uint64', described: false, maxBytes: Infinity },
  ASCID: { family: 'string', cell: 'uint64', described: true, maxBytes: 65535 },
  POINTER: { family: 'pointer', cell: 'uint64' },
  ATOM: { family: 'atom', cell: 'uint64' },
} as const satisfies Record<string, NativeType>;

export type TypeName = keyof typeof TABLE;

export const TYPES: Record<TypeName, NativeType> = TABLE;

export function isTypeName(name: string): name is TypeName {
  return Object.hasOwn(TYPES, name);
}

export function isNumeric(name: TypeName): boolean {
  return TYPES[name].family === 'integer' || TYPES[name].family === 'float';
}

/** "an INT", "a BYTE": for messages. */
export function withArticle(name: TypeName): string {
  return `${/^[AIU]/.test(name) ? 'an' : 'a'} ${name}`;
}

/** A float, or an exact integer: a `bigint` only where a double would lose digits. */
export type Numeric = number | bigint;

export function narrow(value: bigint): Numeric {
  return value >= Number.MIN_SAFE_INTEGER && value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}
