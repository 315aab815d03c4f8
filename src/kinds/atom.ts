// RuleWorks' atoms, which the routine's own library makes and reads.
import { CELLS } from '../model/memory.js';
import { anyOf, arrayOf, component } from '../model/schema.js';
import { isExpression, scalar, type Type } from '../model/types.js';
import { DOUBLE, floatCodec } from './float.js';
import { integerCodec, LONG } from './integer.js';
import type { Codec, Kind } from './kind.js';
import { mismatch } from './misfit.js';
import type { Native, RuleAtom } from './native.js';
import { nativeText } from './texts.js';

const NIL: RuleAtom = { kind: 'symbol', word: 'NIL' };
const NUMBERS = { integer: integerCodec(LONG), float: floatCodec(DOUBLE) };

function atomCodec(type: Type, native: Native): Codec<RuleAtom> {
  return {
    blank: NIL,
    storesBlank: true,
    read(reader, plan): RuleAtom {
      const start = reader.at;
      const kind = reader.readAtom();
      if (kind === 'null') return NIL;
      if (kind === 'symbol') return { kind, word: nativeText(reader), site: plan.path.site };
      if (kind === 'opaque') return { kind, handle: { token: reader.word, site: plan.path.site } };
      if (kind === 'instance') return { kind, value: reader.exactInteger };
      if (kind !== 'integer' && kind !== 'float')
        throw mismatch(reader, type, 'one number, string, instance id or handle');
      reader.at = start;
      return { kind, value: NUMBERS[kind].read(reader, plan) };
    },
    fromFixed(value, fixed): RuleAtom {
      if (typeof value === 'string') return { kind: 'symbol', word: value };
      const kind = isExpression(fixed) && fixed.integer ? 'integer' : 'float';
      return { kind, value: NUMBERS[kind].fromFixed(value, fixed) };
    },
    store: (value, { view }, offset) => CELLS.uint64.write(view, offset, native.atoms!.make(value)),
    write: ({ view }, offset, output) => native.atoms!.write(CELLS.uint64.read(view, offset), output),
  };
}

export const atom: Kind = {
  // An atom may turn out to be a pointer.
  types: [{ ...scalar('atom', 'ATOM', 'atom', 'uint64'), contents: ['address', 'atom'], handles: 1, pads: 'always' }],
  fixedProblem: (_, { form }) => (form === 'variable' ? 'cannot take a VARIABLE' : undefined),
  codec: (type, { native }) => atomCodec(type, native!),
  schema: (_, direction) =>
    direction === 'in' ? component('Atom') : anyOf(component('Atom'), arrayOf(component('Atom'))),
  examples: () => ['A'],
};
