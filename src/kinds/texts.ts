// What the kinds that hold text share: reading it, and the room that it gets.
import type { Atom, Reader } from '../formats/reader.js';
import { Bytes } from '../formats/bytes.js';
import { Failure } from '../model/errors.js';
import { spellFloat } from '../model/numbers.js';
import { type Fixed, type Type, withArticle } from '../model/types.js';
import { rotated } from './examples.js';
import { DOUBLE } from './float.js';
import { Misfit, mismatch } from './misfit.js';
import type { Plan, Slot } from './plan.js';
import { Size } from './size.js';

export interface TextType extends Type {
  maxBytes: number;
}

export function nativeText({ word }: Atom): string {
  if (word.includes('\0')) throw new Misfit('type-mismatch', 'a native string cannot hold a NUL');
  if (!word.isWellFormed()) throw new Misfit('type-mismatch', 'UTF-8 cannot hold a lone surrogate');
  return word;
}

function spell(atom: Atom, type: Type): string {
  if (atom.kind === 'symbol') return nativeText(atom);
  if (atom.kind === 'integer') return atom.digits;
  if (atom.kind === 'instance') return `#${atom.digits}`;
  if (atom.kind !== 'float') throw mismatch(atom, type, 'a string, a number or an instance id');
  if (atom.overflowed) throw new Misfit('out-of-range', `${withArticle(DOUBLE)} holds ${-DOUBLE.max} to ${DOUBLE.max}`);
  return spellFloat(atom.value);
}

function checked(text: Bytes, type: TextType): Bytes {
  if (text.length <= type.maxBytes) return text;
  throw new Misfit('too-long', `${withArticle(type)} holds ${type.maxBytes} bytes, not ${text.length}`);
}

/** The half of a string's codec that does not touch memory. */
export function textReading(type: TextType): {
  blank: Bytes;
  read(reader: Reader): Bytes;
  fromFixed(value: unknown): Bytes;
} {
  return {
    blank: Bytes.of(''),
    read: (reader) =>
      checked((reader.readAtom() === 'symbol' && reader.plainBytes) || Bytes.of(spell(reader, type)), type),
    fromFixed: (value) => checked(Bytes.of(String(value)), type),
  };
}

/** Gives a function for the bytes of room in a writable string, which refuses a text that they cannot hold. */
export function compileCapacity({ capacity, maxBytes }: TextType): (text: Bytes, slots: Slot[], plan: Plan) => number {
  const size = new Size(capacity!, 'capacity');
  return ({ length }, slots, plan) => {
    const bytes = size.before(slots, plan);
    if (bytes > maxBytes) {
      const { label, argument } = plan.path;
      const message = `the capacity of ${label} is ${bytes}, but an ASCID holds at most ${maxBytes} bytes`;
      throw new Failure('out-of-range', message, { argument });
    }
    if (length > bytes) throw plan.failure('too-long', `is ${length} bytes long, but its buffer holds ${bytes}`);
    return bytes;
  };
}

export function textProblem(_: Type, { form }: Fixed): string | undefined {
  return form === 'text' ? undefined : 'takes a |quoted| string';
}

export function textExamples(_: Type, position: number): string[] {
  return rotated(['routine', 'in'], position);
}
