// Complex numbers: two floats, the real part first.
import { Key, type Reader } from '../formats/reader.js';
import type { Complex } from '../model/numbers.js';
import { component } from '../model/schema.js';
import { FortranType, isExpression, repeated, type Type, withArticle } from '../model/types.js';
import { rotated } from './examples.js';
import { Fields, recordComplaints } from './fields.js';
import { DOUBLE, floatCodec, floatProblem, type FloatType, SINGLE } from './float.js';
import type { Codec, Compiler, Kind } from './kind.js';
import { Misfit } from './misfit.js';
import type { Plan } from './plan.js';

interface ComplexType extends Type {
  part: FloatType;
}

const [RE, IM] = [new Key('re'), new Key('im')];

function complexType(name: string, part: FloatType): ComplexType {
  const facts = { kind: 'complex', name, form: 'record', fortranType: FortranType.complex, part } as const;
  return { ...facts, ...repeated(part, 2), elements: 1, alignment: part.alignment, contents: [], rank: 0, sizes: [] };
}

function complexCodec(type: ComplexType, compiler: Compiler): Codec<Complex> {
  const part = floatCodec(type.part);
  const step = type.part.bytes!;
  const plain = { type: type.part, mechanism: 'value', indirect: false, optional: false, mayBeLeftOut: false } as const;
  const names = [RE.name, IM.name];
  const parts = new Fields(
    names.map((name) => ({ ...plain, name })),
    compiler,
    recordComplaints(type, names),
  );
  function readParts(reader: Reader, plan: Plan): Complex {
    const slots = parts.newSlots();
    parts.readByName(reader, slots, plan);
    return { re: slots[0]!.value as number, im: slots[1]!.value as number };
  }
  return {
    blank: { re: 0, im: 0 },
    read(reader, plan): Complex {
      const start = reader.at;
      const kind = reader.readAtom();
      if (kind === 'record' && reader.enterRecord()) return readParts(reader, plan);
      if (kind !== 'float' && kind !== 'integer') {
        const hint = kind === 'compound' ? 'a list could be one complex number, or several real ones' : undefined;
        throw new Misfit('type-mismatch', `${withArticle(type)} takes {"re": 1, "im": 2}, or a real number`, hint);
      }
      reader.at = start;
      return { re: part.read(reader, plan), im: 0 };
    },
    fromFixed: (value, fixed) => ({ re: part.fromFixed(value, fixed), im: 0 }),
    store({ re, im }, memory, offset): void {
      part.store(re, memory, offset, undefined);
      part.store(im, memory, offset + step, undefined);
    },
    write(memory, offset, output): void {
      const { writer } = output;
      writer.openRecord();
      writer.key(RE);
      part.write(memory, offset, output, undefined);
      writer.key(IM);
      part.write(memory, offset + step, output, undefined);
      writer.closeRecord();
    },
    load: (memory, offset) => ({ re: part.load(memory, offset), im: part.load(memory, offset + step) }),
  };
}

export const complex: Kind<ComplexType> = {
  types: [complexType('SINGLE-COMPLEX', SINGLE), complexType('DOUBLE-COMPLEX', DOUBLE)],
  fixedProblem: ({ part }, fixed) =>
    isExpression(fixed) || fixed.form === 'variable' ? floatProblem(part, fixed) : 'takes a real number',
  codec: complexCodec,
  schema: (_, direction) => component(direction === 'in' ? 'ComplexOrReal' : 'Complex'),
  examples: (_, position) =>
    rotated(
      [
        { re: 1, im: 2 },
        { re: 0.5, im: -1 },
        { re: 3, im: 0 },
      ],
      position,
    ),
};
