// Lists where one value is wanted, and the reverse. Some languages, such as R, do not tell the two apart.
import { Failure } from '../model/errors.js';
import { isArgument, type Parameter, type Routine } from '../model/routine.js';
import { isNumeric } from '../model/types.js';
import { shorten } from '../model/wording.js';
import type { AtomReader } from './atom-reader.js';
import { Char } from './characters.js';
import { JsonReader } from './json-reader.js';

const ROWS_SHOWN = 3;

/** Steps into a list of exactly one value that is no list itself, and tells whether it did. */
export function enterListOfOne(reader: JsonReader): boolean {
  if (reader.peek() !== Char.openArray) return false;
  const inner = new JsonReader(reader.text, reader.at + 1);
  if (!inner.more() || inner.peek() === Char.openArray) return false;
  inner.skip();
  if (inner.more()) return false;
  reader.enter();
  return true;
}

/** For the atom that was just read in the place of an array, a matrix, or one of its rows. */
export function bracketsHint(atom: AtomReader, { type, sizes }: Parameter, isRow: boolean): string | undefined {
  const { kind, written } = atom;
  if (kind === 'null' || kind === 'other') return undefined;
  if (isNumeric(type) && kind !== 'integer' && kind !== 'float') return 'an array of numbers is sent without quotes';
  if (isRow) return 'each row has brackets of its own: [[1, 2]] is one row, and [[1], [2]] is one column';
  const whole = sizes.length === 1 ? `[${written}]` : `[[${written}]]`;
  return `even one element needs its brackets, which R's auto_unbox, MATLAB and PowerShell drop: write ${whole} for ${written}`;
}

interface Item {
  key: string | undefined;
  at: number;
}

/** The first items of the array or object at this place. Anything else has none. */
function itemsAt(text: Buffer, at: number, most: number): Item[] {
  const reader = new JsonReader(text, at);
  const first = reader.peek();
  if (first !== Char.openArray && first !== Char.openObject) return [];
  const items: Item[] = [];
  for (reader.enter(); items.length < most && reader.more(); reader.skip()) {
    const key = first === Char.openObject ? reader.key() : undefined;
    reader.peek();
    items.push({ key, at: reader.at });
  }
  return items;
}

/** One more is read than is shown, to know that there are more. */
function elementsAt(text: Buffer, at: number): Item[] {
  return text[at] === Char.openArray ? itemsAt(text, at, ROWS_SHOWN + 1) : [];
}

function show(text: Buffer, { at }: Item): string {
  return shorten(new JsonReader(text, at).source().replace(/[\t\r\n] */g, ''));
}

/** `[1, 4, 9]` for one argument, or `[[1, 2], [3, 4]]` for two, where the items are the calls. */
function rowsOfItems(text: Buffer, at: number, wanted: Parameter[]): string[] {
  if (wanted.some(({ sizes }) => sizes.length > 0)) return [];
  const items = elementsAt(text, at);
  if (
    wanted.length === 1 &&
    items.every((item) => text[item.at] !== Char.openArray && text[item.at] !== Char.openObject)
  )
    return items.map((item) => `[${show(text, item)}]`);
  const areRows = items.every((item) => itemsAt(text, item.at, wanted.length + 1).length === wanted.length);
  return areRows && wanted.length > 0 ? items.map((item) => show(text, item)) : [];
}

/** `{"x": [1, 2], "y": 3}`, where a scalar's list holds its value for each call. */
function rowsOfColumns(text: Buffer, at: number, wanted: Parameter[]): string[] {
  const columns = itemsAt(text, at, wanted.length).map((item, index) => {
    const parameter =
      item.key === undefined ? wanted[index] : wanted.find(({ name }) => name === item.key!.toLowerCase());
    return { item, cells: parameter?.sizes.length === 0 ? elementsAt(text, item.at) : [] };
  });
  const lengths = columns.map(({ cells }) => cells.length).filter((length) => length > 1);
  return Array.from({ length: lengths.length > 0 ? Math.min(...lengths) : 0 }, (_, row) => {
    const values = columns.map(({ item, cells }) => {
      const label = item.key === undefined ? '' : `${JSON.stringify(item.key)}:`;
      return label + show(text, cells[row] ?? cells[0] ?? item);
    });
    return text[at] === Char.openObject ? `{${values.join(',')}}` : `[${values.join(',')}]`;
  });
}

/** Adds a hint to a failure whose arguments, before which the reader stands, look like those of several calls. */
export function pointToMap(failure: Failure, routine: Routine, reader: JsonReader): Failure {
  const { code, message, details } = failure;
  if (code !== 'type-mismatch' && code !== 'wrong-argument-count') return failure;
  const wanted = routine.parameters.filter(isArgument);
  reader.peek();
  let rows = rowsOfItems(reader.text, reader.at, wanted);
  if (rows.length < 2 && code === 'type-mismatch' && !details.hint)
    rows = rowsOfColumns(reader.text, reader.at, wanted);
  if (rows.length < 2) return failure;
  const body = `[${rows.slice(0, ROWS_SHOWN).join(',')}${rows.length > ROWS_SHOWN ? ',...' : ''}]`;
  const hint = `for several calls, POST /map/${routine.name} with a row for each: ${body}`;
  return new Failure(code, message, { ...details, hint });
}
