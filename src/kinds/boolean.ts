// C's bool, and Fortran's LOGICAL or a C int that is used as a flag.
import { type Cell, CELLS } from '../model/memory.js';
import { FortranType, scalar, type Type, withArticle } from '../model/types.js';
import { rotated } from './examples.js';
import { integerProblem } from './integer.js';
import type { Codec, Kind } from './kind.js';
import { Misfit } from './misfit.js';

function booleanType(name: string, cell: Cell): Type {
  return { ...scalar('boolean', name, 'boolean', cell), number: 'integer', fortranType: FortranType.logical };
}

function booleanCodec(type: Type): Codec<number> {
  const { read, write } = CELLS[type.cell!];
  return {
    blank: 0,
    read(reader): number {
      if (reader.readAtom() === 'boolean') return reader.value;
      const hint = reader.kind === 'symbol' ? 'they are sent without quotes' : undefined;
      throw new Misfit('type-mismatch', `${withArticle(type)} takes true or false`, hint);
    },
    fromFixed(value): number {
      if (value === 0 || value === 1) return value;
      throw new Misfit('out-of-range', `${withArticle(type)} holds only TRUE and FALSE, which are 1 and 0`);
    },
    store: (value, { view }, offset) => write(view, offset, value),
    write: ({ view }, offset, { writer }) => writer.boolean(read(view, offset) !== 0),
    load: ({ view }, offset) => Number(read(view, offset) !== 0),
  };
}

export const boolean: Kind = {
  types: [booleanType('BOOL', 'uint8'), booleanType('LOGICAL', 'int32')],
  fixedProblem: (_, fixed) => integerProblem({ min: 0, max: 1 }, fixed) && 'takes TRUE or FALSE',
  show: (_, value) => value === 1,
  codec: booleanCodec,
  schema: () => ({ type: 'boolean' }),
  examples: (_, position) => rotated([true, false], position),
};
