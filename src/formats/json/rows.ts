// Shows arguments that look like those of several calls as the rows of a map.
import { shorten } from '../../model/wording.js';
import type { Wanted } from '../reader.js';
import { Char } from './characters.js';
import { JsonTokens } from './tokens.js';

const ROWS_SHOWN = 3;

interface Item {
  key: string | undefined;
  at: number;
}

/** The first items of the array or object at this place. Anything else has none. */
function itemsAt(text: Buffer, at: number, most: number): Item[] {
  const reader = new JsonTokens(text, at);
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
  return shorten(new JsonTokens(text, at).source().replace(/[\t\r\n] */g, ''));
}

/** `[1, 4, 9]` for one argument, or `[[1, 2], [3, 4]]` for two, where the items are the calls. */
function rowsOfItems(text: Buffer, at: number, wanted: Wanted[]): string[] {
  if (wanted.some(({ takesList }) => takesList)) return [];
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
function rowsOfColumns(text: Buffer, at: number, wanted: Wanted[]): string[] {
  const columns = itemsAt(text, at, wanted.length).map((item, index) => {
    const parameter =
      item.key === undefined ? wanted[index] : wanted.find(({ name }) => name === item.key!.toLowerCase());
    return { item, cells: parameter?.takesList === false ? elementsAt(text, item.at) : [] };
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

export function showAsRows(text: Buffer, at: number, wanted: Wanted[], mayBeColumns: boolean): string | undefined {
  let rows = rowsOfItems(text, at, wanted);
  if (rows.length < 2 && mayBeColumns) rows = rowsOfColumns(text, at, wanted);
  if (rows.length < 2) return undefined;
  return `[${rows.slice(0, ROWS_SHOWN).join(',')}${rows.length > ROWS_SHOWN ? ',...' : ''}]`;
}
