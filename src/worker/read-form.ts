// Writes an instance id or a compound from its read form, which is all that RuleWorks' run-time shows of them.
import type { Writer } from '../formats/writer.js';
import { narrow, type Numeric } from '../model/numbers.js';

const TOKEN = /\|(?:[^|]|\|\|)*\||[^\s|]+/g;
const WRAPPED_COMPOUND = /^\(COMPOUND\b(.*)\)$/is;
const INSTANCE_ID = /^#(\d+)$/;

function writeToken(token: string, writer: Writer, writeAddress: (address: Numeric) => void): void {
  const [, id] = INSTANCE_ID.exec(token) ?? [];
  const [, address] = /^%x(0x[0-9a-f]+|\(nil\))$/.exec(token) ?? [];
  if (id) writer.instance(BigInt(id));
  else if (address) writeAddress(address === '(nil)' ? 0 : narrow(BigInt(address)));
  else if (token.startsWith('|')) writer.string(token.slice(1, -1).replaceAll('||', '|'));
  else if (/^[+-]?\d+\.?$/.test(token)) writer.integer(narrow(BigInt(token.replace('.', ''))));
  else if (/^[+-]?(?:\d+\.\d*|\.?\d+)(?:e[+-]?\d+)?$/i.test(token)) writer.double(Number(token));
  else writer.string(token);
}

export function writeReadForm(text: string, writer: Writer, writeAddress: (address: Numeric) => void): void {
  if (INSTANCE_ID.test(text)) return writeToken(text, writer, writeAddress);
  const tokens = (WRAPPED_COMPOUND.exec(text)?.[1] ?? text).match(TOKEN) ?? [];
  writer.openList();
  for (const token of tokens) writeToken(token, writer, writeAddress);
  writer.closeList();
}
