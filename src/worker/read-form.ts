// Prints an instance id or a compound from its read form, which is all that RuleWorks' run-time shows of them.
import { narrow, type Numeric } from '../model/types.js';
import type { JsonWriter } from '../values/json-writer.js';

const TOKEN = /\|(?:[^|]|\|\|)*\||[^\s|]+/g;
const WRAPPED_COMPOUND = /^\(COMPOUND\b(.*)\)$/is;
const INSTANCE_ID = /^#(\d+)$/;

function printToken(token: string, out: JsonWriter, printAddress: (address: Numeric) => void): void {
  const [, id] = INSTANCE_ID.exec(token) ?? [];
  const [, address] = /^%x(0x[0-9a-f]+|\(nil\))$/.exec(token) ?? [];
  if (id) out.ascii(`{"instance":${BigInt(id)}}`);
  else if (address) printAddress(address === '(nil)' ? 0 : narrow(BigInt(address)));
  else if (token.startsWith('|')) out.string(token.slice(1, -1).replaceAll('||', '|'));
  else if (/^[+-]?\d+\.?$/.test(token)) out.integer(narrow(BigInt(token.replace('.', ''))));
  else if (/^[+-]?(?:\d+\.\d*|\.?\d+)(?:e[+-]?\d+)?$/i.test(token)) out.float(Number(token));
  else out.string(token);
}

export function printReadForm(text: string, out: JsonWriter, printAddress: (address: Numeric) => void): void {
  if (INSTANCE_ID.test(text)) return printToken(text, out, printAddress);
  const tokens = (WRAPPED_COMPOUND.exec(text)?.[1] ?? text).match(TOKEN) ?? [];
  out.list(tokens.length, (index) => printToken(tokens[index]!, out, printAddress));
}
