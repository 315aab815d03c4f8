// Turns the service's JSON into JavaScript values, with no digit lost.
import type { Struct, Value } from './values.js';

/** An instance id is the one integer that comes untagged however large it is, so it is tagged before it is parsed. */
export function parseExactly(text: string): unknown {
  const tagged = (whole: string, id: string): string =>
    Number.isSafeInteger(Number(id)) ? whole : `{"instance":{"integer":"${id}"}}`;
  return JSON.parse(text.replace(/\{"instance":(\d{16,})\}/g, tagged));
}

/** A browser has no Buffer. */
function fromBase64(digits: string): Uint8Array {
  const text = atob(digits);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

const TAGS = new Map<string, (text: string) => Value>([
  ['integer', BigInt],
  ['float', Number],
  ['base64', fromBase64],
]);

/** Unlike an assignment, fromEntries keeps a field named `__proto__`. */
export function decodeMembers(json: object): Struct {
  return Object.fromEntries(Object.entries(json).map(([name, member]) => [name, decode(member)]));
}

export function decode(json: unknown): Value {
  if (typeof json !== 'object' || json === null) return json as Value;
  if (Array.isArray(json)) return json.map(decode);
  const members: [string, unknown][] = Object.entries(json);
  const [tag = '', text] = members[0] ?? [];
  const untag = members.length === 1 && TAGS.get(tag);
  return untag && typeof text === 'string' ? untag(text) : decodeMembers(json);
}
