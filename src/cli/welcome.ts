// What `serve` tells a person at a terminal: where it is, and a line to try.
import type { Routine } from '../model/routine.js';
import type { RoutineTable } from '../model/table.js';
import { exampleFor } from '../service/example.js';

function shellWord(text: string): string {
  return /^[\w%./:-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

function callArguments(table: RoutineTable, base: string): string | undefined {
  const pure = table.routines.filter((routine) => routine.pure);
  // Only a PURE routine is sure to be harmless with made-up arguments.
  const routine: Routine | undefined =
    pure.find(({ bareName }) => bareName === 'sqrt') ?? pure.find((each) => exampleFor(each, table));
  const example = routine && exampleFor(routine, table);
  if (!example) return undefined;
  return `${shellWord(`${base}/call/${encodeURIComponent(table.shortName(routine))}`)} -d ${shellWord(JSON.stringify(example))}`;
}

export function welcome(table: RoutineTable, url: string, tokenFile: string | undefined, needsToken: boolean): string {
  const base = url.replace(/\/\/(?:0\.0\.0\.0|\[::\]):/, '//localhost:');
  const token =
    tokenFile === undefined ? '$ROUTINED_TOKEN' : `$(tr -cd '\\n!-~' < ${shellWord(tokenFile)} | grep -m1 '^[^#]')`;
  const header = needsToken ? ` -H "Authorization: Bearer ${token}"` : '';
  const request = callArguments(table, base) ?? shellWord(`${base}/routines`);
  return `\n  Browse  ${base}/docs\n  Try     curl ${request}${header}\n`;
}
