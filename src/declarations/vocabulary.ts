// The types and constants that one block can name.
import type { Expression } from '../model/expression.js';
import type { Type } from '../model/types.js';
import type { Token } from './read.js';

export type Literal = Extract<Expression, { form: 'literal' }>;

export interface Vocabulary {
  readonly block: string;
  /** Each gives nothing for a name that the scope lacks, and gives up if its definition has an error. */
  type(name: Token): Type | undefined;
  constant(name: Token): Literal | undefined;
  /** Some of the names, for hints. */
  typeNames(): string[];
  constantNames(): string[];
}
