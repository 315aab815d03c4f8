// Turns the arguments of `routined call` into JSON.
import { Failure } from '../model/errors.js';
import { takesList } from '../model/types.js';
import { shorten } from '../model/wording.js';
import { JsonReader } from '../formats/json/reader.js';
import { Char } from '../formats/json/characters.js';
import { JsonTokens } from '../formats/json/tokens.js';
import { type Spelled, spellingToJson, takesText } from '../plan/spelling.js';
import { UsageError } from './flags.js';

/** Commander passes on all that it does not know, since `-1` is an argument. A misspelt flag is caught here. */
export function withoutFlags(operands: string[]): string[] {
  const escape = process.argv.indexOf('--');
  const literal = escape < 0 ? [] : process.argv.slice(escape + 1);
  const before = operands.slice(0, operands.length - literal.length).filter((operand) => operand !== '--');
  const flag = before.find((operand) => /^--?[a-z]/i.test(operand) && operand !== '-Infinity');
  if (flag) throw new UsageError(`unknown option ${flag}; if it is an argument, put -- before the arguments`);
  return [...before, ...literal];
}

/** Refuses a lone operand that is the body of a POST. That is no atom, and would be reported as a misspelt one. */
function refuseBody(json: string, first: Spelled): void {
  const atom = new JsonReader(Buffer.from(json));
  atom.readAtom();
  const isObject = atom.kind === 'record';
  if (isObject ? first.form === 'record' || first.form === 'bytes' : atom.kind !== 'compound' || takesList(first))
    return;
  const operands: string[] = [];
  const reader = new JsonTokens(atom.text);
  const isNamed = reader.peek() === Char.openObject;
  for (reader.enter(); reader.more();) operands.push((isNamed ? `${reader.key()}=` : '') + reader.source());
  // A misspelt atom, such as {"float": "many"}, is left to the planner, which lists the tags.
  if (operands.length === 0 || /^(?:integer|float|instance|opaque)=/.test(operands[0]!)) return;
  const message = `${shorten(json)} is a request's body, but routined call takes each argument as a word of its own`;
  throw new Failure('type-mismatch', message, { argument: first.name, hint: `write ${shorten(operands.join(' '))}` });
}

/** By position, then by name. An = within a string argument is text, unless what stands before it is a name. */
export function operandsToJson(operands: string[], known: Spelled[]): string {
  const positional: string[] = [];
  const named: [string, string][] = [];
  for (const operand of operands) {
    const [, name, text = ''] = /^([^=\s[{"]+)=(.*)$/s.exec(operand) ?? [];
    const argument = known.find((each) => each.name === name?.toLowerCase());
    const next = known[positional.length];
    if (name && (argument || named.length > 0 || !next || !takesText(next)))
      named.push([name, spellingToJson(text, argument)]);
    else if (named.length > 0) throw new UsageError('arguments by position go before those by name');
    else positional.push(spellingToJson(operand, next));
  }
  if (operands.length === 1 && positional[0] && known[0]) refuseBody(positional[0], known[0]);
  if (named.length === 0) return `[${positional.join(',')}]`;
  const all = [...positional.map((json, index) => [known[index]?.name ?? `arg${index + 1}`, json]), ...named];
  return `{${all.map(([name, json]) => `${JSON.stringify(name)}:${json}`).join(',')}}`;
}
