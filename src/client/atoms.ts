// Turns JavaScript values into the service's JSON atoms, and back, with no digit lost.

export interface Instance {
  instance: number | bigint;
}

export interface Handle {
  opaque: string;
}

/** A whole number goes as an INTEGER. `{ float: 2 }` sends it as a FLOAT, which matters to an ATOM or a string. */
export type Atom = number | bigint | string | null | Instance | Handle | { float: number };

export type Argument = Atom | ArrayLike<Argument>;

/** By position, or by name. */
export type Arguments =
  readonly Argument[] | (ArrayBufferView & ArrayLike<Atom>) | Readonly<Record<string, Argument | undefined>>;

/** An integer is a `bigint` only beyond ±(2^53 − 1). */
export type Value = number | bigint | string | null | Instance | Handle | Value[];

function encodeFloat(value: number): string {
  if (!Number.isFinite(value)) return `{"float":"${value}"}`;
  return Object.is(value, -0) ? '-0.0' : value.toExponential();
}

export function encode(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') {
    // JSON.stringify would drop the sign of -0, and spell 2^63 as a different integer.
    const isPlain = Math.abs(value) <= Number.MAX_SAFE_INTEGER && !Object.is(value, -0);
    return isPlain ? String(value) : encodeFloat(value);
  }
  if (value === undefined) throw new TypeError('undefined is not an atom; null leaves out an OPTIONAL argument');
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if ('length' in value) return `[${Array.from(value as ArrayLike<unknown>, encode).join(',')}]`;
  if ('instance' in value) return `{"instance":${encode(value.instance)}}`;
  return 'float' in value && typeof value.float === 'number' ? encodeFloat(value.float) : JSON.stringify(value);
}

export function encodeArguments(given: Arguments): string {
  if (Array.isArray(given) || ArrayBuffer.isView(given)) return encode(given);
  const named = Object.entries(given).filter(([, value]) => value !== undefined);
  return `{${named.map(([name, value]) => `${JSON.stringify(name)}:${encode(value)}`).join(',')}}`;
}

/** An instance id is the one integer that comes untagged however large it is, so it is tagged before it is parsed. */
export function parseExactly(text: string): unknown {
  const tagged = (whole: string, id: string): string =>
    Number.isSafeInteger(Number(id)) ? whole : `{"instance":{"integer":"${id}"}}`;
  return JSON.parse(text.replace(/\{"instance":(\d{16,})\}/g, tagged));
}

export function decode(json: unknown): Value {
  if (Array.isArray(json)) return json.map(decode);
  if (typeof json !== 'object' || json === null) return json as Value;
  if ('integer' in json) return BigInt(json.integer as string);
  if ('instance' in json) return { instance: decode(json.instance) as number | bigint };
  return 'float' in json ? Number(json.float) : (json as Value);
}
