// Reads an object of columns. Each is an array, or an object that goes by the rows' keys, as pandas writes it.
import { Failure } from '../../model/errors.js';
import { count, quoted } from '../../model/wording.js';
import type { PackedWriter } from '../packed/writer.js';
import type { Rest } from '../rest.js';
import {
  type Feed,
  matchColumns,
  MAX_COLUMNS,
  packCells,
  plainName,
  requireColumns,
  tooManyColumns,
  unknownArgument,
} from '../table/columns.js';
import type { Shape } from '../table/signature.js';
import type { Part, TableRequest } from '../table/table.js';
import { Char } from './characters.js';
import { KeyIndex } from './key-index.js';
import { JsonReader } from './reader.js';
import { SLICE_BYTES } from './scanner.js';
import { JsonTokens } from './tokens.js';

const ENCODINGS = ['base64', 'hex', 'text'];

interface Column {
  name: string;
  isKeyed: boolean;
  /** Where its items start, and so its keys if it has any. */
  first: number;
  length: number;
}

function noColumn(name: string): Failure {
  const hint = 'a column is an array, as in {"x": [2, 3]}; one value for all rows goes in the query';
  return new Failure('bad-request', `the value of ${quoted(name)} is no column`, { hint });
}

/** Goes through the items of a column that has been entered, and gives their number. */
function* eachItem(
  tokens: JsonTokens,
  isKeyed: boolean,
  visit?: (start: number) => void,
): Generator<undefined, number> {
  let length = 0;
  for (let pause = tokens.at + SLICE_BYTES / 4; tokens.more(); length++) {
    tokens.peek();
    visit?.(tokens.at);
    if (isKeyed) tokens.skipKey();
    tokens.skip();
    if (tokens.at < pause) continue;
    pause = tokens.at + SLICE_BYTES / 4;
    yield;
  }
  return length;
}

function* findColumns(text: Buffer): Generator<undefined, Column[]> {
  const reader = new JsonReader(text);
  const columns: Column[] = [];
  for (reader.enterRecord(); reader.more(); yield) {
    if (columns.length === MAX_COLUMNS) throw tooManyColumns();
    const name = reader.key();
    const kind = reader.readAtom();
    if (kind !== 'compound' && kind !== 'record') throw noColumn(name);
    const isKeyed = reader.peek() === Char.openObject;
    reader.enter();
    const column = { name, isKeyed, first: reader.at, length: yield* eachItem(reader, isKeyed) };
    const [first = column] = columns;
    if (column.length !== first.length) {
      const message = `the column ${quoted(name)} has ${count(column.length, 'value')}, but ${quoted(first.name)} has ${first.length}`;
      throw new Failure('bad-request', message);
    }
    if (isKeyed !== first.isKeyed && column.length > 0)
      throw new Failure('bad-request', `of the columns ${quoted(first.name)} and ${quoted(name)}, only one has keys`);
    columns.push(column);
  }
  return columns;
}

/** `{"z": {"re": 3, "im": 4}}` is the body of one call, and not two rows. */
function isOneValue(text: Buffer, { isKeyed, first, length }: Column, shape: Shape): boolean {
  if (!isKeyed || length === 0) return false;
  const key = new JsonTokens(text, first).key().toLowerCase();
  return shape.form === 'record' ? shape.sent.has(key) : shape.form === 'bytes' && ENCODINGS.includes(key);
}

/** Where each row's value starts. */
function* placesIn(text: Buffer, column: Column, index: KeyIndex | undefined): Generator<undefined, Int32Array> {
  const places = new Int32Array(column.length);
  const value = new JsonTokens(text);
  let next = 0;
  yield* eachItem(new JsonTokens(text, column.first), column.isKeyed, (start) => {
    value.at = start;
    const row = index ? index.rowOf(start) : next++;
    if (row < 0 || places[row] !== 0) {
      const problem = row < 0 ? 'which the first column lacks' : 'twice';
      throw new Failure(
        'bad-request',
        `the column ${quoted(column.name)} has the key ${quoted(value.key())} ${problem}`,
      );
    }
    if (index) value.skipKey();
    value.peek();
    places[row] = value.at;
  });
  return places;
}

function* indexOf(text: Buffer, { first, length }: Column): Generator<undefined, KeyIndex> {
  const index = new KeyIndex(text, length);
  yield* eachItem(new JsonTokens(text, first), true, (start) => index.add(start));
  return index;
}

export function* readColumns(text: Buffer, request: TableRequest): Generator<undefined, { feeds: Feed[]; part: Part }> {
  const columns = yield* findColumns(text);
  const names = columns.map(({ name }) => name);
  const feeds = matchColumns(names, request);
  const index = columns[0]?.isKeyed ? yield* indexOf(text, columns[0]) : undefined;
  const tokens = new JsonTokens(text);
  const cells: (Part['pack'] | undefined)[] = [];
  for (const { argument, column } of feeds) {
    if (column && isOneValue(text, columns[column.index]!, argument.shape)) throw noColumn(column.name);
    const places = column && (yield* placesIn(text, columns[column.index]!, index));
    cells.push(
      places &&
        ((row: number, writer: PackedWriter): void => {
          tokens.at = places[row]!;
          tokens.skip();
          writer.json(text, places[row], tokens.at);
        }),
    );
  }
  const known = new Set(
    feeds.flatMap(({ argument, column }) => [argument.name, plainName(column?.name ?? argument.name)]),
  );
  const stray = names.find((name) => !known.has(plainName(name)));
  // A column that was asked for by a wrong name is the likelier cause of a stray one.
  const chosen = feeds.filter(({ argument }) => request.choices.columns.has(argument.name));
  requireColumns(chosen, names, request);
  if (stray !== undefined) throw unknownArgument(stray, request.signature);
  requireColumns(feeds, names, request);
  const pack = (row: number, writer: PackedWriter): Rest => packCells(feeds, cells, row, writer);
  return { feeds, part: { rowCount: columns[0]?.length ?? 0, pack } };
}
