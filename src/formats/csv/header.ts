// Finds a table's header, and with it the separator.
import { Failure } from '../../model/errors.js';
import { MEGABYTE } from '../../model/limits.js';
import { Char } from '../json/characters.js';
import { PAUSE_BYTES, stepsOf } from '../rest.js';
import { MAX_COLUMNS, plainName, tooManyColumns, wantedColumns } from '../table/columns.js';
import type { TableRequest } from '../table/table.js';
import { CsvRecord, SEMICOLON, Stop } from './records.js';

/** The header must end within so many bytes, and be among so many lines that are not empty. */
export const HEADER_BYTES = MEGABYTE;
const MOST_LINES = 100;
const NAMES_A_SLICE = 1024;
const SEPARATOR_LINE = /^("?)sep=([^"\r\n\x80-\xff])\1[,;\t ]*(?:\r\n?|\n|$)/i;

export interface Header {
  names: string[];
  separator: number;
  start: number;
  /** Where the first row starts. */
  next: number;
  /** As a spreadsheet counts them. */
  rowNumber: number;
  lineEnding: string;
}

/** A line that may be the header. */
interface Line extends Header {
  /** The wanted columns that it names. */
  named: Set<string>;
  /** How many of its cells are not empty. */
  filled: number;
}

export function unclosedQuote(rowNumber: number): Failure {
  const hint = 'a quote within a quoted cell is written twice';
  return new Failure('bad-request', `a quote in row ${rowNumber} is not closed`, { hint });
}

/** The first lines that are not empty, as this separator divides them. */
function* linesOf(
  text: Buffer,
  from: number,
  isLast: boolean,
  separator: number,
  wanted: Set<string>,
): Generator<undefined, Line[]> {
  const record = new CsvRecord(separator);
  const lines: Line[] = [];
  let [start, cells, pauseAt] = [from, 0, PAUSE_BYTES];
  for (let rowNumber = 1; start < text.length && lines.length < MOST_LINES && cells <= MAX_COLUMNS; rowNumber++) {
    const rest = record.read(text, start, isLast);
    if (rest) yield* stepsOf(rest);
    const { next } = record;
    if (next < 0) break;
    if (!record.isEmpty) {
      cells += record.count;
      const lineEnding = text[record.end] === Char.return ? '\r\n' : '\n';
      lines.push({ ...(yield* namesIn(record, wanted)), separator, start, next, rowNumber, lineEnding });
    }
    start = next;
    if (start < pauseAt) continue;
    pauseAt = start + PAUSE_BYTES;
    yield;
  }
  return lines;
}

function* namesIn(
  record: CsvRecord,
  wanted: Set<string>,
): Generator<undefined, Pick<Line, 'names' | 'named' | 'filled'>> {
  const [names, named] = [[] as string[], new Set<string>()];
  let filled = 0;
  while (names.length < Math.min(record.count, MAX_COLUMNS + 1)) {
    const name = record.textOf(names.length);
    const plain = plainName(name);
    if (wanted.has(plain)) named.add(plain);
    if (plain !== '') filled++;
    if (names.push(name) % NAMES_A_SLICE === 0) yield;
  }
  return { names, named, filled };
}

function separatorsOf(stated: string | undefined, usual: number, { decimal }: TableRequest): number[] {
  const all = stated === undefined ? [...new Set([usual, SEMICOLON, Char.tab, Char.comma])] : [stated.charCodeAt(0)];
  const possible = all.filter((each) => decimal !== 'comma' || each !== Char.comma);
  if (possible.length > 0) return possible;
  throw new Failure('bad-request', 'the table says that commas separate its cells, so they cannot be its decimal mark');
}

/** Of the ways to read one line, the one with the most cells. On a tie, the more usual separator. */
function widest(ways: Line[]): Line | undefined {
  const earliest = ways.filter(({ start }) => ways.every((other) => other.start >= start));
  return earliest.sort((a, b) => b.names.length - a.names.length)[0];
}

/** If no line names the needed columns, it gives the likeliest, so that the error can list its names. */
export function* findHeader(
  block: Buffer,
  isLast: boolean,
  usual: number,
  request: TableRequest,
): Generator<undefined, Header | undefined> {
  const text = block.subarray(0, HEADER_BYTES);
  const isWhole = isLast && text.length === block.length;
  const [line = '', , stated] = SEPARATOR_LINE.exec(text.toString('latin1', 0, 1000)) ?? [];
  const separators = separatorsOf(stated, usual, request);
  const wanted = wantedColumns(request);
  const names = new Set(wanted.map(({ name }) => name));
  const readings: Line[][] = [];
  for (const separator of separators) readings.push(yield* linesOf(text, line.length, isWhole, separator, names));
  const needed = wanted.filter(({ isNeeded }) => isNeeded);
  const matches = ({ named }: Line, columns: typeof wanted): number =>
    columns.filter(({ name }) => named.has(name)).length;
  const firstWhere = (fits: (line: Line) => boolean): Line[] => readings.flatMap((each) => each.find(fits) ?? []);
  const first = widest(firstWhere(() => true));
  if (!first) return yield* noHeader(text, line.length, isWhole, separators[0]!);
  // With no column needed, only a line that looks like a title is passed over for one that names an argument.
  const fitting =
    needed.length > 0
      ? firstWhere((each) => matches(each, needed) === needed.length)
      : firstWhere((each) => (each.start === first.start || first.filled === 1) && matches(each, wanted) > 0);
  const found = widest(fitting);
  if (found && fitting.some((each) => each !== found && each.start === found.start && each.names.length > 1)) {
    const hint = 'make its first line sep=; or sep=,';
    throw new Failure('bad-request', 'the header names the columns with either of two separators', { hint });
  }
  const likeliest = (): Header | undefined =>
    widest(firstWhere((each) => matches(each, needed) > 0)) ?? widest(firstWhere((each) => each.filled > 1));
  const header = found ?? (needed.length > 0 ? likeliest() : undefined) ?? first;
  if (header.names.length > MAX_COLUMNS) throw tooManyColumns();
  return header;
}

function* noHeader(text: Buffer, from: number, isWhole: boolean, separator: number): Generator<undefined, undefined> {
  const record = new CsvRecord(separator);
  let [next, rowNumber] = [from, 0];
  for (; next >= 0 && next < text.length; next = record.next) {
    const rest = record.read(text, next, isWhole);
    if (rest) yield* stepsOf(rest);
    if (++rowNumber % PAUSE_BYTES === 0) yield;
  }
  if (next === Stop.unclosedQuote) throw unclosedQuote(rowNumber);
  if (isWhole) return undefined;
  throw new Failure('bad-request', `no header ends within the first ${HEADER_BYTES / MEGABYTE} MB`, {
    hint: 'look for a quote that is not closed',
  });
}
