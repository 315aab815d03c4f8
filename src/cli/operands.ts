// Turns the arguments of `routined call` into JSON.
import { type Spelled, spellingToJson, takesText } from '../values/spelling.js';
import { UsageError } from './flags.js';

/** Commander passes on all that it does not know, since `-1` is an argument. A misspelt flag is caught here. */
export function withoutFlags(operands: string[]): string[] {
  const escape = process.argv.indexOf('--');
  const literal = escape < 0 ? [] : process.argv.slice(escape + 1);
  const before = operands.slice(0, operands.length - literal.length).filter((operand) => operand !== '--');
  const flag = before.find((operand) => /^--?[a-z]/i.test(operand));
  if (flag) throw new UsageError(`unknown option ${flag}; if it is an argument, put -- before the arguments`);
  return [...before, ...literal];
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
  if (named.length === 0) return `[${positional.join(',')}]`;
  const all = [...positional.map((json, index) => [known[index]?.name ?? `arg${index + 1}`, json]), ...named];
  return `{${all.map(([name, json]) => `${JSON.stringify(name)}:${json}`).join(',')}}`;
}
