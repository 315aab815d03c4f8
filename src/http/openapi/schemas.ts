// The JSON Schemas of values, replies and errors.
import { ERROR_CODES, WARNING_CODES } from '../../model/errors.js';
import { CONTEXT_ID_PATTERN } from '../../model/limits.js';
import type { Datum } from '../../model/routine.js';
import { TYPES } from '../../model/types.js';

export type Schema = Record<string, unknown>;

export const STRING = { type: 'string' };
export const CONTEXT_ID = { ...STRING, pattern: CONTEXT_ID_PATTERN.source };
const INTEGER = { type: 'integer' };
export const NULL = { type: 'null' };

export function ref(name: keyof typeof COMPONENTS): Schema {
  return component(name);
}

function component(name: string): Schema {
  return { $ref: `#/components/schemas/${name}` };
}

export function object(properties: Record<string, Schema>, required = Object.keys(properties)): Schema {
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}

export function arrayOf(items: Schema): Schema {
  return { type: 'array', items };
}

export function anyOf(...schemas: Schema[]): Schema {
  return { anyOf: schemas };
}

function tagged(tag: string, value: Schema, description: string): Schema {
  return { ...object({ [tag]: value }), additionalProperties: false, description };
}

const OUTPUTS = {
  result: { description: 'Null for a routine that returns nothing.' },
  out: { type: 'object', additionalProperties: true },
  errno: INTEGER,
  warnings: arrayOf(component('Warning')),
};

export const COMPONENTS = {
  TaggedInteger: tagged('integer', { ...STRING, pattern: '^-?[0-9]+$' }, 'An integer of any size, exactly.'),
  TaggedFloat: tagged('float', anyOf({ type: 'number' }, { ...STRING, enum: ['NaN', 'Infinity', '-Infinity'] }), 'Any float.'),
  Instance: tagged('instance', { ...INTEGER, minimum: 0 }, 'An instance id.'),
  Handle: tagged('opaque', STRING, 'A pointer, valid in the context that gave it.'),
  Float: anyOf({ type: 'number' }, component('TaggedFloat')),
  Long: anyOf(INTEGER, component('TaggedInteger')),
  Atom: anyOf({ type: 'number' }, STRING, NULL, ...['TaggedInteger', 'TaggedFloat', 'Instance', 'Handle'].map(component)),
  Arguments: anyOf(arrayOf({}), { type: 'object', additionalProperties: true }),
  Warning: object({ code: { ...STRING, examples: WARNING_CODES }, message: STRING, argument: STRING, index: INTEGER }, ['code', 'message']),
  Reply: object(OUTPUTS, ['result']),
  Error: object({
    error: object(
      {
        code: { ...STRING, examples: ERROR_CODES, description: 'Treat a code that you do not know by its status.' },
        message: STRING,
        ran: { type: 'boolean', description: 'False only if the routine never started, so that a retry is safe.' },
        argument: STRING,
        index: INTEGER,
        hint: STRING,
        candidates: arrayOf(STRING),
        signal: STRING,
        exitCode: INTEGER,
        ...OUTPUTS,
      },
      ['code', 'message', 'ran'],
    ),
  }),
};

function scalarSchema({ type: name, kind }: Datum, direction: 'in' | 'out'): Schema {
  const type = TYPES[name];
  switch (type.family) {
    case 'integer':
      return typeof type.max === 'bigint' ? ref('Long') : { ...INTEGER, minimum: type.min, maximum: type.max };
    case 'float':
      return ref('Float');
    case 'string':
      return direction === 'in' ? STRING : { type: ['string', 'null'] };
    case 'pointer':
      return direction === 'in' && kind !== undefined ? ref('Handle') : anyOf(ref('Handle'), NULL);
    case 'atom':
      return direction === 'in' ? ref('Atom') : anyOf(ref('Atom'), arrayOf(ref('Atom')));
  }
}

export function datumSchema(datum: Datum, direction: 'in' | 'out', nullable: boolean): Schema {
  const schema = datum.sizes.reduce(arrayOf, scalarSchema(datum, direction));
  return nullable ? anyOf(schema, NULL) : schema;
}
