// Turns JavaScript values into the service's JSON, with no digit lost.
import type { Arguments } from './values.js';

function encodeNumber(value: number): string {
  if (!Number.isFinite(value)) return `{"float":"${value}"}`;
  // JSON.stringify would drop the sign of -0, and spell 2^63 as a different integer.
  if (Object.is(value, -0)) return '-0.0';
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? String(value) : value.toExponential();
}

/** A struct may have a field named `length` too. */
function isList(value: object): value is ArrayLike<unknown> {
  if (Array.isArray(value)) return true;
  const { length } = value as { length?: unknown };
  if (typeof length !== 'number' || !Number.isInteger(length) || length < 0) return false;
  if (ArrayBuffer.isView(value)) return true;
  if (length === 0) return Symbol.iterator in value || Object.keys(value).every((key) => key === 'length');
  for (let index = 0; index < length; index++) if (!(index in value)) return false;
  return true;
}

function membersOf(value: object): [string, unknown][] {
  return Object.entries(value).filter(([, member]) => member !== undefined);
}

function encodeMembers(members: [string, unknown][]): string {
  return `{${members.map(([name, member]) => `${JSON.stringify(name)}:${encode(member)}`).join(',')}}`;
}

function encodeObject(value: object): string {
  if (isList(value)) return `[${Array.from(value, encode).join(',')}]`;
  if ('toJSON' in value && typeof value.toJSON === 'function') return encode((value.toJSON as () => unknown)());
  if (value instanceof Number || value instanceof Boolean) return encode(value.valueOf());
  const members = membersOf(value);
  const [name, member] = members[0] ?? [];
  if (members.length === 1 && name === 'float' && typeof member === 'number' && !Number.isFinite(member))
    return encodeNumber(member);
  // As {}, a Map or a Promise would pass for a struct whose fields all have defaults.
  if (members.length === 0 && Symbol.toStringTag in value)
    throw new TypeError(`${String(value[Symbol.toStringTag])} cannot be sent; use a plain object, or a typed array`);
  return encodeMembers(members);
}

function encode(value: unknown): string {
  switch (typeof value) {
    case 'number':
      return encodeNumber(value);
    case 'bigint':
    case 'boolean':
      return String(value);
    case 'string':
      return JSON.stringify(value);
    case 'object':
      return value === null ? 'null' : encodeObject(value);
    case 'undefined':
      throw new TypeError('undefined is not an atom; null leaves out an OPTIONAL argument');
    case 'function':
      throw new TypeError('a function cannot be sent; a callback is the name of a served routine');
    default:
      throw new TypeError('a symbol cannot be sent');
  }
}

export function encodeArguments(given: Arguments): string {
  return Array.isArray(given) || ArrayBuffer.isView(given) ? encode(given) : encodeMembers(membersOf(given));
}
