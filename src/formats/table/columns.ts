// Decides where each argument comes from: a column, a value for all rows, or nowhere.
import { Failure } from '../../model/errors.js';
import { groupBy } from '../../model/maps.js';
import { didYouMean, listOf, quoted, shorten, someOf } from '../../model/wording.js';
import type { PackedWriter } from '../packed/writer.js';
import { after, PAUSE_BYTES, pauseIf, type Rest } from '../rest.js';
import { decodeValue, pairsOf, percentDecode, spellingToJson } from '../spelling.js';
import type { Argument, Signature } from './signature.js';
import type { Part, TableRequest } from './table.js';

/** Four times as many as a spreadsheet has. */
export const MAX_COLUMNS = 65_536;
const MOST_LISTED = 30;
const COLUMN_KEY = 'column.';

/** Both go by the argument's name. */
export interface Choices {
  /** As JSON. */
  constants: Map<string, Buffer>;
  columns: Map<string, string>;
}

export interface Feed {
  argument: Argument;
  constant?: Buffer;
  column?: { index: number; name: string };
}

export interface Choice {
  name: string;
  isColumn: boolean;
  /** Gives the column's name, or the value as a command line spells it. */
  text(argument: Argument): string;
}

export const NO_CHOICES: Choices = { constants: new Map(), columns: new Map() };

export function plainName(name: string): string {
  return name.trim().toLowerCase();
}

export function tooManyColumns(): Failure {
  return new Failure('too-large', `a table has at most ${MAX_COLUMNS} columns`);
}

export function unknownArgument(key: string, { name, arguments: all }: Signature): Failure {
  const names = all.map((each) => each.name);
  const message = `${name} has no argument ${quoted(key)}; it takes ${listOf(names) || 'none'}`;
  return new Failure('unknown-argument', message, { argument: shorten(key), hint: didYouMean(key, names) });
}

export function choicesOf(given: Choice[], signature: Signature): Choices {
  const choices: Choices = { constants: new Map(), columns: new Map() };
  for (const choice of given) {
    const argument = signature.arguments.find(({ name }) => name === choice.name.toLowerCase());
    if (!argument) throw unknownArgument(choice.name, signature);
    const { name, shape } = argument;
    if (choices.constants.has(name) || choices.columns.has(name))
      throw new Failure('bad-request', `${name} is given twice`, { argument: name });
    if (choice.isColumn) choices.columns.set(name, choice.text(argument));
    else choices.constants.set(name, Buffer.from(spellingToJson(choice.text(argument), { name, ...shape }).trim()));
  }
  return choices;
}

export function choicesInQuery(query: string, signature: Signature): Choices {
  const given = pairsOf(query).map(({ name, value }): Choice => {
    if (!name.startsWith(COLUMN_KEY) || signature.arguments.some((each) => each.name === name))
      return { name, isColumn: false, text: ({ shape }) => decodeValue(value, { name, ...shape }) };
    return {
      name: name.slice(COLUMN_KEY.length),
      isColumn: true,
      text: () => percentDecode(value.replaceAll('+', ' ')),
    };
  });
  return choicesOf(given, signature);
}

/** The plain name of the column that an argument would be read from, and whether the table must have it. */
export function wantedColumns({ signature, choices }: TableRequest): { name: string; isNeeded: boolean }[] {
  return signature.arguments
    .filter(({ name }) => !choices.constants.has(name))
    .map(({ name, mayBeLeftOut }) => ({
      name: plainName(choices.columns.get(name) ?? name),
      isNeeded: !mayBeLeftOut || choices.columns.has(name),
    }));
}

/** Leaves an argument that has no column for `requireColumns`, as other faults come before that one. */
export function matchColumns(names: string[], { signature, choices }: TableRequest): Feed[] {
  const byName = groupBy(names.keys(), (index) => plainName(names[index]!));
  return signature.arguments.map((argument) => {
    const constant = choices.constants.get(argument.name);
    if (constant) return { argument, constant };
    const chosen = choices.columns.get(argument.name);
    const alike = byName.get(plainName(chosen ?? argument.name)) ?? [];
    const exact = alike.filter((index) => names[index]!.trim() === chosen?.trim());
    const [index, other] = exact.length > 0 ? exact : alike;
    if (index === undefined) return { argument };
    if (other === undefined) return { argument, column: { index, name: names[index]!.trim() } };
    const message = `the columns ${quoted(names[index]!)} and ${quoted(names[other]!)} would both give ${argument.name}`;
    throw new Failure('bad-request', message, { argument: argument.name, hint: 'rename one of them' });
  });
}

export function requireColumns(feeds: Feed[], names: string[], request: TableRequest, hint?: string): void {
  const { choices, advice } = request;
  for (const { argument, constant, column } of feeds) {
    const { name, mayBeLeftOut } = argument;
    const chosen = choices.columns.get(name);
    if (constant || column || (mayBeLeftOut && chosen === undefined)) continue;
    const has =
      names.length === 0 ? 'the table has none' : `the table has ${someOf(names, 'and', quoted, MOST_LISTED)}`;
    const cure = `choose one with ${advice.column(name)}, or give a value for all rows with ${advice.constant(name)}`;
    throw new Failure('missing-argument', `there is no column ${quoted(chosen ?? name)} for ${name}; ${has}`, {
      argument: name,
      hint: hint ?? (chosen === undefined ? cure : didYouMean(chosen, names)),
    });
  }
}

export type PackCell = Part['pack'];

/** `columns` has a place for each feed, which is filled if that has a column. */
export function packCells(feeds: Feed[], columns: (PackCell | undefined)[], row: number, writer: PackedWriter): Rest {
  writer.startCells();
  return packCellsFrom(0, feeds, columns, row, writer);
}

function packCellsFrom(
  first: number,
  feeds: Feed[],
  columns: (PackCell | undefined)[],
  row: number,
  writer: PackedWriter,
): Rest {
  const pauseAt = writer.at + PAUSE_BYTES;
  for (let at = first; at < feeds.length; at++) {
    const pack = columns[at];
    if (pack) {
      const rest = pack(row, writer) ?? pauseIf(writer.at > pauseAt);
      if (rest) return after(rest, packCellsFrom.bind(undefined, at + 1, feeds, columns, row, writer));
    } else if (feeds[at]!.constant) writer.json(feeds[at]!.constant!);
    else writer.absent();
  }
}
