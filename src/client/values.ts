// The values that a program sends and gets.

export interface Instance {
  instance: number | bigint;
}

export interface Handle {
  opaque: string;
}

export interface Complex {
  re: number;
  im: number;
}

/** Bytes as a caller may write them, besides as a `Uint8Array`. */
export type EncodedBytes = { base64: string } | { hex: string } | { text: string };

/** A whole number goes as an INTEGER. `{ float: 2 }` sends it as a FLOAT, which matters to an ATOM or a string. */
export type Atom = number | bigint | string | null | Instance | Handle | { float: number };

/** An interface fits no index signature. This takes one, but no function, array, Map or Promise. */
type Declared = object & { [Symbol.hasInstance]?: never; [Symbol.iterator]?: never; [Symbol.toStringTag]?: never };

export type Argument =
  Atom | boolean | ArrayLike<Argument> | { readonly [field: string]: Argument | undefined } | Declared;

/** By position, or by name. */
export type Arguments =
  readonly Argument[] | (ArrayBufferView & ArrayLike<Atom>) | Readonly<Record<string, Argument | undefined>>;

/** A struct or a complex number that has come back. */
export interface Struct {
  [field: string]: Value;
}

/** An integer is a `bigint` only beyond ±(2^53 − 1). */
export type Value = number | bigint | boolean | string | null | Instance | Handle | Uint8Array | Value[] | Struct;
