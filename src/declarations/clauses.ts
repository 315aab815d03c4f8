// Sorts the clauses of a form by keyword, and refuses those that do not belong there.
import { didYouMean, listOf } from '../model/wording.js';
import { attempt, Cursor } from './cursor.js';
import type { Diagnostics } from './diagnostics.js';
import { keyword, showNode } from './read.js';

export type Clauses = ReadonlyMap<string, Cursor>;

export function readClauses(form: Cursor, allowed: readonly string[], diagnostics: Diagnostics): Clauses {
  const clauses = new Map<string, Cursor>();
  const owner = keyword(form.list.first);
  const errorsBefore = diagnostics.errorCount;
  for (const node of form.rest()) {
    const written = keyword(node.type === 'list' ? node.first : node);
    const word = written === 'ALIAS' ? 'ALIAS-FOR' : written;
    if (node.type !== 'list') {
      const hint = allowed.includes(word) ? `write (${word} ...)` : 'a clause stands in parentheses';
      diagnostics.error(node, `expected a clause of ${owner}, but found ${showNode(node)}`, hint);
    } else if (!allowed.includes(word)) {
      const known = allowed.length > 0 ? `its clauses are ${listOf(allowed)}` : 'it takes only a name: is a ) missing?';
      diagnostics.error(node, `${showNode(node)} is not a clause of ${owner}`, didYouMean(word, allowed) ?? known);
    } else if (clauses.has(word)) {
      diagnostics.error(node, `${word} stands twice in this ${owner}`, 'give each clause once');
    } else clauses.set(word, new Cursor(node));
    if (diagnostics.errorCount > errorsBefore && diagnostics.isFull(node)) break;
  }
  return clauses;
}

/** Gives nothing if the clause is not there, or has an error. */
export function parseClause<T>(
  clause: Cursor | undefined,
  parser: (clause: Cursor) => T,
  diagnostics: Diagnostics,
): T | undefined {
  if (!clause) return undefined;
  return attempt(diagnostics, () => {
    const parsed = parser(clause);
    clause.finish();
    return parsed;
  });
}
