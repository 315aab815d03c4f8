// Keeps declared names from being keys inside Swagger UI. It and its libraries give a meaning to many keys, such as
// `$ref`, `constructor` and `__proto__`. So each name goes in behind a mark, which is taken off for display.

/** A character for private use, which no keyword holds. */
const MARK = '\ue000';
const MARKED_KEY = new RegExp(String.raw`"${MARK}((?:[^"\\]|\\.)*":)`, 'g');
const SCHEMA_REFERENCE = /^#\/components\/schemas\//;

/** Keywords whose value has names for keys, and schemas under them. */
const NAMED_SCHEMAS = ['properties', 'schemas'];
/** Keywords whose value is data, in which every key is a name. */
const DATA = ['example', 'examples', 'const', 'enum'];

/** Copies an object or an array with its members changed. Unlike an assignment, fromEntries keeps `__proto__`. */
function mapMembers(node: unknown, change: (key: string, value: unknown) => [string, unknown]): unknown {
  if (Array.isArray(node)) return node.map((each) => mapMembers(each, change));
  if (node === null || typeof node !== 'object') return node;
  return Object.fromEntries(Object.entries(node).map(([key, value]) => change(key, value)));
}

function markedData(data: unknown): unknown {
  return mapMembers(data, (name, value) => [MARK + name, markedData(value)]);
}

function markedValue(keyword: string, value: unknown): unknown {
  if (NAMED_SCHEMAS.includes(keyword)) return mapMembers(value, (name, schema) => [MARK + name, marked(schema)]);
  if (DATA.includes(keyword)) return markedData(value);
  if (keyword === 'required' && Array.isArray(value)) return value.map((name: string) => MARK + name);
  if (keyword === '$ref' && typeof value === 'string') return value.replace(SCHEMA_REFERENCE, `$&${MARK}`);
  return marked(value);
}

/** Takes an OpenAPI document, or a part of one whose keys are not names. */
export function marked<Part>(part: Part): Part {
  return mapMembers(part, (keyword, value) => [keyword, markedValue(keyword, value)]) as Part;
}

export function unmarkedName(name: string): string {
  return name.startsWith(MARK) ? name.slice(MARK.length) : name;
}

export function unmarkedJson(text: string): string {
  return text.replace(MARKED_KEY, '"$1');
}
