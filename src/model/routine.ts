// A routine as declared and bound. It is plain data, so that it can be sent to a worker.
import type { Condition } from './expression.js';
import type { Content, Field } from './types.js';

export interface Signature {
  parameters: Field[];
  result?: Field;
  language: 'c' | 'fortran';
  requires: Condition[];
  ensures: Condition[];
  /** The positions of the parameters whose handles the call ends. */
  releases: number[];
  setsErrno: boolean;
  pure: boolean;
  stateful: boolean;
  timeout?: number;
}

/** A function, by the position of its library among those that a worker opens. */
export interface Link {
  library: number;
  symbol: string;
}

/** Arguments by name, as JSON values. */
export type Example = Record<string, unknown>;

export interface Routine extends Signature {
  /** Its position in the routine table. */
  id: number;
  /** `block.routine`. */
  name: string;
  block: string;
  bareName: string;
  description: string;
  example?: Example;
  declaration: string;
  entryBlock: boolean;
  link: Link;
  freesWith?: Link;
  slack: boolean;
}

/** The parameters, and then the result. Expressions count in this list. */
export function fieldsOf({ parameters, result }: Pick<Signature, 'parameters' | 'result'>): Field[] {
  return result ? [...parameters, result] : parameters;
}

export function holds(signature: Signature, content: Content): boolean {
  return fieldsOf(signature).some(({ type }) => type.contents.includes(content));
}

export function needsContext(signature: Signature): boolean {
  return signature.stateful || holds(signature, 'handle') || holds(signature, 'atom');
}
