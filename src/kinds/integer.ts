// Integers of 8 to 64 bits.
import type { Atom } from '../formats/reader.js';
import { type Cell, CELLS } from '../model/memory.js';
import { type Numeric, significantDigits } from '../model/numbers.js';
import { component, INTEGER } from '../model/schema.js';
import { type Fixed, FortranType, isExpression, scalar, type Type, withArticle } from '../model/types.js';
import { rotated } from './examples.js';
import type { Kind, NumberCodec } from './kind.js';
import { Misfit, mismatch } from './misfit.js';

export interface IntegerType extends Type {
  cell: Cell;
  min: Numeric;
  max: Numeric;
}

function integerType(name: string, cell: Cell, min: Numeric, max: Numeric): IntegerType {
  return {
    ...scalar('integer', name, 'integer', cell),
    number: 'integer',
    fortranType: FortranType.integer,
    pads: 'always',
    min,
    max,
  };
}

export const UNSIGNED_BYTE = integerType('UNSIGNED-BYTE', 'uint8', 0, 255);
export const LONG = integerType('LONG', 'int64', -(2n ** 63n), 2n ** 63n - 1n);

/** Whether a whole float was written with digits that the double does not hold, as 9007199254740993.0 is. */
function lostDigits({ numeral, value }: Atom): boolean {
  const written = significantDigits(numeral);
  return written !== significantDigits(String(value)) && written !== significantDigits(String(BigInt(value)));
}

export function integerCodec(type: IntegerType): NumberCodec<Numeric> {
  const { min, max } = type;
  const { read, write } = CELLS[type.cell];
  const [low, high] = [Number(min), Number(max)];
  const outOfRange = (): Misfit => new Misfit('out-of-range', `${withArticle(type)} holds ${min} to ${max}`);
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
    read(reader, plan): Numeric {
      const kind = reader.readAtom();
      if (kind === 'integer') return reader.overflowed ? fromWhole(reader.value) : checked(reader.exactInteger);
      if (kind !== 'float') throw mismatch(reader, type, 'a number');
      const nearest = fromWhole(Math.round(reader.value));
      // From 2^52 every double is whole, so any rounding happened when it was read.
      const isRounded = Math.abs(reader.value) < 2 ** 52 ? nearest !== reader.value : lostDigits(reader);
      // One warning an argument: one for each element could outweigh the reply.
      if (isRounded && plan.warnings.at(-1)?.argument !== plan.path.argument)
        plan.warn('rounded', `is ${reader.written}, which was rounded to ${nearest}`);
      return nearest;
    },
    fromFixed(value): Numeric {
      if (typeof value !== 'number') return checked(BigInt(value));
      if (Number.isInteger(value) || !Number.isFinite(value)) return fromWhole(value);
      throw new Misfit('out-of-range', `${withArticle(type)} has no fraction`);
    },
    store: (value, { view }, offset) => write(view, offset, value),
    write: ({ view }, offset, { writer }) => writer.integer(read(view, offset)),
    load: ({ view }, offset) => read(view, offset),
  };
}

export function integerProblem({ min, max }: Pick<IntegerType, 'min' | 'max'>, fixed: Fixed): string | undefined {
  if (fixed.form === 'variable') return undefined;
  if (!isExpression(fixed)) return 'cannot take a string';
  const known = fixed.form === 'literal' ? fixed.value : undefined;
  const fits = known === undefined ? fixed.integer : Number.isInteger(Number(known)) && known >= min && known <= max;
  return fits ? undefined : `holds only the integers from ${min} to ${max}`;
}

export const integer: Kind<IntegerType> = {
  types: [
    integerType('BYTE', 'int8', -128, 127),
    UNSIGNED_BYTE,
    integerType('SHORT', 'int16', -32768, 32767),
    integerType('UNSIGNED-SHORT', 'uint16', 0, 65535),
    integerType('INT', 'int32', -(2 ** 31), 2 ** 31 - 1),
    integerType('UNSIGNED-INT', 'uint32', 0, 2 ** 32 - 1),
    LONG,
    integerType('UNSIGNED-LONG', 'uint64', 0, 2n ** 64n - 1n),
  ],
  fixedProblem: integerProblem,
  codec: integerCodec,
  schema: ({ min, max }) => (typeof max === 'bigint' ? component('Long') : { ...INTEGER, minimum: min, maximum: max }),
  examples: (_, position) => rotated([2, 3, 1, 0], position),
};
