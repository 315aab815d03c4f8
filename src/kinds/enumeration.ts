// Integers that go by the names of an enumeration's members.
import type { Reader } from '../formats/reader.js';
import { getOrAdd } from '../model/maps.js';
import type { Numeric } from '../model/numbers.js';
import { anyOf, INTEGER, STRING } from '../model/schema.js';
import { type Type, withArticle } from '../model/types.js';
import { didYouMean, someOf } from '../model/wording.js';
import { integerCodec, integerProblem, type IntegerType } from './integer.js';
import type { Codec, Kind } from './kind.js';
import { Misfit } from './misfit.js';

const MOST_LISTED = 100;
const MOST_EXAMPLES = 4;

/** Their names are in lower case. */
export type Members = [name: string, value: Numeric][];

export interface EnumerationType extends IntegerType {
  members: Members;
}

export function enumerationType(name: string, base: IntegerType, members: Members): Type {
  const type: EnumerationType = { ...base, kind: 'enumeration', name, form: 'word', pads: undefined, members };
  return type;
}

interface Index {
  byName: Map<string, Numeric>;
  byValue: Map<Numeric, string>;
  /** For messages. */
  listed: string;
}

/** Each routine makes its own codecs, and many may use one long enumeration. */
const INDEXES = new WeakMap<Members, Index>();

function indexOf({ members }: EnumerationType): Index {
  const known = INDEXES.get(members);
  if (known) return known;
  const byValue = new Map<Numeric, string>();
  for (const [name, value] of members) getOrAdd(byValue, value, () => name);
  const listed = someOf(members, 'or', ([name, value]) => `${name} (${value})`, MOST_LISTED);
  const index = { byName: new Map(members), byValue, listed };
  INDEXES.set(members, index);
  return index;
}

function namesOf({ members }: EnumerationType, most = Infinity): string[] {
  return members.slice(0, most).map(([name]) => name);
}

function enumerationCodec(type: EnumerationType): Codec<Numeric> {
  const numbers = integerCodec(type);
  const { byName, byValue, listed } = indexOf(type);
  function valueOf(reader: Reader): Numeric | undefined {
    const kind = reader.readAtom();
    if (kind === 'symbol') return byName.get(reader.word.toLowerCase());
    if (kind === 'float') return Number.isSafeInteger(reader.value) ? reader.value + 0 : undefined;
    return kind === 'integer' && !reader.overflowed ? reader.exactInteger : undefined;
  }
  return {
    ...numbers,
    read(reader): Numeric {
      const value = valueOf(reader);
      if (value !== undefined && byValue.has(value)) return value;
      const hint = reader.kind === 'symbol' ? didYouMean(reader.word, namesOf(type, MOST_LISTED)) : undefined;
      throw new Misfit(
        reader.kind === 'null' ? 'type-mismatch' : 'out-of-range',
        `${withArticle(type)} is ${listed}`,
        hint,
      );
    },
    write(memory, offset, { writer }): void {
      const value = numbers.load(memory, offset);
      const name = byValue.get(value);
      if (name === undefined) writer.integer(value);
      else writer.string(name);
    },
  };
}

/** JSON Schema and `/routines` can show no other exactly. */
function safeValues({ members }: EnumerationType): number[] {
  return [...new Set(members.flatMap(([, value]) => (typeof value === 'number' ? [value] : [])))];
}

export const enumeration: Kind<EnumerationType> = {
  types: [],
  fixedProblem: integerProblem,
  show: (type, value) => indexOf(type).byValue.get(value),
  codec: enumerationCodec,
  schema(type, direction, schemas) {
    const values = safeValues(type);
    const isListed = direction === 'in' && type.members.every(([, value]) => typeof value === 'number');
    const number = isListed
      ? { ...INTEGER, enum: values }
      : schemas.of({ ...type, kind: 'integer', defined: undefined }, direction);
    return anyOf({ ...STRING, enum: namesOf(type) }, number);
  },
  examples: (type) => namesOf(type, MOST_EXAMPLES),
  describe: ({ members }) => ({
    members: members.map(([name, value]) => ({
      name,
      value: typeof value === 'number' ? value : { integer: String(value) },
    })),
  }),
};
