// Tells whether two pieces of declarations mean the same.
import { createHash } from 'node:crypto';
import type { Type } from './types.js';

/** How something was spelt, or what it was called. The last follows from other facts. */
const SPELLINGS = ['name', 'numeral', 'shown', 'isArgument'];

export function digestOf(piece: unknown): string {
  const text = JSON.stringify(piece, (key, value: unknown) => {
    if (SPELLINGS.includes(key)) return undefined;
    return typeof value === 'bigint' ? String(value) : ((value as Type | undefined)?.defined?.digest ?? value);
  });
  return createHash('sha256').update(text).digest('base64');
}
