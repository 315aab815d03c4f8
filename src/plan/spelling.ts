// Arguments as they are spelled in a query string or on a command line, turned into JSON.
import { JsonScanner } from '../formats/json/scanner.js';
import { Failure } from '../model/errors.js';
import { type Field, type Form, isArgument } from '../model/types.js';
import { shorten } from '../model/wording.js';

export interface Spelled {
  name: string;
  /** The name of its type. */
  type: string;
  form: Form;
}

const LOOSE_NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?([eE][+-]?\d+)?$/;
// A JSON string is matched only so that the numbers within it are passed over.
const STRING_OR_WORD = /"(?:[^"\\]|\\.)*"?|[^\s,:[\]{}"]+/g;

const WANTED: Partial<Record<Form, string>> = {
  integer: 'a number',
  number: 'a number',
  boolean: 'true or false',
  bytes: 'JSON such as {"hex": "00ff"}',
};

/** As in RuleWorks, `25.` is an integer. */
function toJsonNumber(word: string): string {
  const [matched, sign, whole = '', fraction, exponent = ''] = LOOSE_NUMBER.exec(word) ?? [];
  if (!matched) return word;
  return `${sign === '-' ? '-' : ''}${whole.replace(/^0+/, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
}

export function spelledArguments(parameters: Field[]): Spelled[] {
  return parameters.filter(isArgument).map(({ name, type }) => ({ name, type: type.name, form: type.form }));
}

/** Text for an unknown argument stays text: the planner reports the name. */
export function takesText(argument: Spelled | undefined): boolean {
  return !argument || argument.form === 'text';
}

export function spellingToJson(text: string, argument: Spelled | undefined): string {
  if (takesText(argument) || (argument!.form === 'word' && !LOOSE_NUMBER.test(text))) return JSON.stringify(text);
  const json = text.replace(STRING_OR_WORD, toJsonNumber);
  try {
    new JsonScanner(Buffer.from(json)).scan();
    return json;
  } catch (error) {
    if (!(error instanceof Failure) || error.code !== 'bad-json') throw error;
    const { name, type, form } = argument!;
    const wanted = WANTED[form] ?? (form === 'list' ? `a JSON array of ${type}` : 'JSON');
    const message = `${name} is ${JSON.stringify(shorten(text))}, but must be ${wanted}`;
    // Advice on quotes or brackets would mislead someone who has mistyped a number.
    const hint =
      form !== 'bytes' && WANTED[form] && /quotes|brackets/.test(error.details.hint ?? '')
        ? undefined
        : error.details.hint;
    throw new Failure('type-mismatch', message, { argument: name, hint });
  }
}

function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new Failure('bad-request', 'the query is not percent-encoded UTF-8', { hint: 'write a % as %25' });
  }
}

/** Forms write a space as +, in text and between the items of an array. In a number it is a sign. */
function restoreSpaces(value: string, argument: Spelled | undefined): string {
  if (takesText(argument)) return value.replaceAll('+', ' ');
  return /^(?:[[{"]|%5B|%7B|%22)/i.test(value) ? value.replace(/(?<![\d.][eE])\+/g, ' ') : value;
}

/** The JSON object that a query string stands for. */
export function queryToJson(query: string, parameters: Field[]): string {
  const known = spelledArguments(parameters);
  const pairs = query
    .split('&')
    .filter((pair) => pair !== '')
    .map((pair) => {
      const [key = '', ...rest] = pair.split('=');
      const name = percentDecode(key).toLowerCase();
      return { name, value: rest.join('='), argument: known.find((each) => each.name === name) };
    });
  const unknown = pairs.find(({ argument }) => !argument);
  const seen = new Set<string>();
  const members = (unknown ? [unknown] : pairs).map(({ name, value, argument }) => {
    if (seen.has(name)) throw new Failure('bad-request', `the query gives ${name} twice`, { argument: name });
    seen.add(name);
    return `${JSON.stringify(name)}:${spellingToJson(percentDecode(restoreSpaces(value, argument)), argument)}`;
  });
  return `{${members.join(',')}}`;
}
