// Floats of single and double precision.
import { type Cell, CELLS } from '../model/memory.js';
import { nearestSingle } from '../model/numbers.js';
import { component } from '../model/schema.js';
import { type Fixed, FortranType, isExpression, scalar, type Type, withArticle } from '../model/types.js';
import { rotated } from './examples.js';
import type { Kind, NumberCodec } from './kind.js';
import { Misfit, mismatch } from './misfit.js';

export interface FloatType extends Type {
  cell: Cell;
  max: number;
}

function floatType(name: string, cell: Cell, max: number): FloatType {
  return {
    ...scalar('float', name, 'number', cell),
    number: 'float',
    fortranType: FortranType.real,
    pads: 'always',
    max,
  };
}

export const SINGLE = floatType('SINGLE-FLOAT', 'float', 3.4028235e38);
export const DOUBLE = floatType('DOUBLE-FLOAT', 'double', Number.MAX_VALUE);

export function floatCodec(type: FloatType): NumberCodec<number> {
  const { read, write } = CELLS[type.cell];
  const isSingle = type.cell === 'float';
  const outOfRange = (): Misfit => new Misfit('out-of-range', `${withArticle(type)} holds ${-type.max} to ${type.max}`);
  function checked(single: number, double: number): number {
    if (!Number.isFinite(single) && Number.isFinite(double)) throw outOfRange();
    return single;
  }
  return {
    blank: 0,
    read(reader): number {
      const kind = reader.readAtom();
      if (kind !== 'float' && kind !== 'integer') throw mismatch(reader, type, 'a number');
      if (reader.overflowed) throw outOfRange();
      return isSingle ? checked(nearestSingle(reader.value, reader), reader.value) : reader.value;
    },
    fromFixed(value, fixed): number {
      const double = Number(value);
      if (!isSingle) return double;
      // From its digits where it has any, since rounding the nearest double would be rounding twice.
      const numeral = typeof value === 'bigint' ? String(value) : fixed.form === 'literal' && fixed.numeral;
      return checked(numeral ? nearestSingle(double, { numeral }) : Math.fround(double), double);
    },
    store: (value, { view }, offset) => write(view, offset, value),
    write: isSingle
      ? ({ view }, offset, { writer }): void => writer.single(view.getFloat32(offset, true))
      : ({ view }, offset, { writer }): void => writer.double(view.getFloat64(offset, true)),
    load: ({ view }, offset) => read(view, offset) as number,
  };
}

export function floatProblem({ max }: FloatType, fixed: Fixed): string | undefined {
  if (fixed.form === 'variable') return undefined;
  if (!isExpression(fixed)) return 'cannot take a string';
  return fixed.form === 'literal' && Math.abs(Number(fixed.value)) > max ? `holds at most ${max}` : undefined;
}

export const float: Kind<FloatType> = {
  types: [SINGLE, DOUBLE],
  fixedProblem: floatProblem,
  codec: floatCodec,
  schema: () => component('Float'),
  examples: (_, position) => rotated([0.5, 2, 3, 0.25], position),
};
