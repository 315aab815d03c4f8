// Converts atoms to native types: one codec for each family of types.
import { type ErrorCode, InputError } from '../model/errors.js';
import type { Datum } from '../model/routine.js';
import {
  type FloatType,
  type IntegerType,
  type Numeric,
  type StringType,
  type TypeName,
  TYPES,
  withArticle,
} from '../model/types.js';
import type { AtomReader } from './atom-reader.js';
import { nearestSingle, spellFloat } from '../model/numbers.js';
import { Utf8 } from './utf8.js';

export type Atom =
  { kind: 'integer' | 'float' | 'instance'; value: Numeric } | { kind: 'symbol' | 'opaque'; word: string };

/** A number; the text of a string; the handle of a pointer, or `null`; an atom. */
export type Scalar = Numeric | Utf8 | string | null | Atom;

/** Says why a value does not fit. Its message follows "x is 300, but". */
export class Misfit extends InputError {
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

export interface Codec {
  /** What pads a short compound, and what an output starts as. */
  blank: Scalar;
  /** Converts the atom that the reader has just read. */
  fromAtom(atom: AtomReader): Scalar;
  /** Converts a value that the declaration fixes. */
  fromFixed(value: Numeric | string, integer: boolean): Scalar;
}

const TAGS =
  'the tagged atoms are {"integer": "42"}, {"float": 2}, {"float": "NaN"}, {"instance": 7} and {"opaque": "..."}';

function mismatch(atom: AtomReader, name: TypeName, wanted: string): Misfit {
  const isObject = atom.kind === 'other' && atom.written.startsWith('{');
  const isQuotedNumber = atom.kind === 'symbol' && wanted === 'a number' && Number.isFinite(parseFloat(atom.word));
  const hint = isObject
    ? TAGS
    : isQuotedNumber
      ? 'a number is sent without quotes, and with a decimal point'
      : undefined;
  return new Misfit('type-mismatch', `${withArticle(name)} takes ${wanted}`, hint);
}

function integerCodec(name: TypeName, { min, max }: IntegerType): Codec {
  const outOfRange = (): Misfit => new Misfit('out-of-range', `${withArticle(name)} holds ${min} to ${max}`);
  const [low, high] = [Number(min), Number(max)];
  function checked(value: Numeric): Numeric {
    if (typeof value === 'number' ? value >= low && value <= high : value >= min && value <= max) return value;
    throw outOfRange();
  }
  function fromWhole(value: number): Numeric {
    if (!Number.isFinite(value)) throw outOfRange();
    return checked(Number.isSafeInteger(value) ? value + 0 : BigInt(value)); // Adding 0 turns -0 into 0.
  }
  return {
    blank: 0,
    fromAtom(atom: AtomReader): Scalar {
      if (atom.kind === 'integer') return atom.overflowed ? fromWhole(atom.value) : checked(atom.exactInteger);
      if (atom.kind !== 'float') throw mismatch(atom, name, 'a number');
      const nearest = fromWhole(Math.round(atom.value));
      // From 2^52 every double is whole, so any rounding happened when it was read.
      atom.rounded = Math.abs(atom.value) < 2 ** 52 ? nearest !== atom.value : atom.lostDigits;
      return nearest;
    },
    fromFixed: (value: Numeric | string): Scalar =>
      typeof value === 'number' ? fromWhole(value) : checked(BigInt(value)),
  };
}

function floatCodec(name: TypeName, { cell, max }: FloatType): Codec {
  const outOfRange = (): Misfit => new Misfit('out-of-range', `${withArticle(name)} holds ${-max} to ${max}`);
  function checked(single: number, double: number): number {
    if (!Number.isFinite(single) && Number.isFinite(double)) throw outOfRange();
    return single;
  }
  const isSingle = cell === 'float';
  return {
    blank: 0,
    fromAtom(atom: AtomReader): Scalar {
      if (atom.kind !== 'float' && atom.kind !== 'integer') throw mismatch(atom, name, 'a number');
      if (atom.overflowed) throw outOfRange();
      return isSingle ? checked(nearestSingle(atom.value, atom), atom.value) : atom.value;
    },
    fromFixed(value: Numeric | string): Scalar {
      const double = Number(value);
      if (!isSingle) return double;
      const isExact = typeof value === 'number';
      return checked(isExact ? Math.fround(double) : nearestSingle(double, { numeral: String(value) }), double);
    },
  };
}

function nativeText({ word }: AtomReader): string {
  if (word.includes('\0')) throw new Misfit('type-mismatch', 'a native string cannot hold a NUL');
  if (!word.isWellFormed()) throw new Misfit('type-mismatch', 'UTF-8 cannot hold a lone surrogate');
  return word;
}

const DOUBLES = floatCodec('DOUBLE-FLOAT', TYPES['DOUBLE-FLOAT'] as FloatType);
const LONGS = integerCodec('LONG', TYPES.LONG as IntegerType);

function stringCodec(name: TypeName, { maxBytes }: StringType): Codec {
  function spell(atom: AtomReader): string {
    if (atom.kind === 'symbol') return nativeText(atom);
    if (atom.kind === 'integer') return atom.digits;
    if (atom.kind === 'float') return spellFloat(DOUBLES.fromAtom(atom) as number);
    if (atom.kind === 'instance') return `#${atom.digits}`;
    throw mismatch(atom, name, 'a string, a number or an instance id');
  }
  function checked(text: Utf8): Utf8 {
    if (text.length <= maxBytes) return text;
    throw new Misfit('too-long', `${withArticle(name)} holds ${maxBytes} bytes, not ${text.length}`);
  }
  return {
    blank: Utf8.of(''),
    fromAtom: (atom: AtomReader): Scalar =>
      checked((atom.kind === 'symbol' && atom.plainBytes) || Utf8.of(spell(atom))),
    fromFixed: (value: Numeric | string): Scalar => checked(Utf8.of(String(value))),
  };
}

function pointerCodec({ type, kind }: Datum): Codec {
  return {
    blank: null,
    fromAtom(atom: AtomReader): Scalar {
      if (atom.kind === 'opaque') return atom.word;
      if (atom.kind === 'null' && kind === undefined) return null;
      const handle = 'a handle, {"opaque": "..."}';
      throw mismatch(atom, type, kind === undefined ? `${handle}, or null` : `${handle}, of the kind ${kind}`);
    },
    fromFixed: (): Scalar => null,
  };
}

const NIL: Atom = { kind: 'symbol', word: 'NIL' };

const ATOMS: Codec = {
  blank: NIL,
  fromAtom(atom: AtomReader): Scalar {
    const { kind } = atom;
    if (kind === 'null') return NIL;
    if (kind === 'symbol') return { kind, word: nativeText(atom) };
    if (kind === 'opaque') return { kind, word: atom.word };
    if (kind === 'instance') return { kind, value: atom.exactInteger };
    if (kind === 'compound' || kind === 'other')
      throw mismatch(atom, 'ATOM', 'one number, string, instance id or handle');
    return { kind, value: (kind === 'integer' ? LONGS : DOUBLES).fromAtom(atom) as Numeric };
  },
  fromFixed(value: Numeric | string, integer: boolean): Scalar {
    if (typeof value === 'string') return { kind: 'symbol', word: value };
    return integer ? { kind: 'integer', value: LONGS.fromFixed(value, true) as Numeric } : { kind: 'float', value };
  },
};

export function codecFor(datum: Datum): Codec {
  const type = TYPES[datum.type];
  switch (type.family) {
    case 'integer':
      return integerCodec(datum.type, type);
    case 'float':
      return floatCodec(datum.type, type);
    case 'string':
      return stringCodec(datum.type, type);
    case 'pointer':
      return pointerCodec(datum);
    case 'atom':
      return ATOMS;
  }
}
