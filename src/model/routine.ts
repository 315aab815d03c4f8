// A routine as declared and bound. It is plain data, so that it can be sent to a worker.
import type { Condition } from './expression.js';
import { type Content, type Field, isOutput, type Linked } from './types.js';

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
  /** No other routine answers to its bare name. */
  ownsBareName: boolean;
  /** Where the variables and routines are that its fixed values and defaults name, by `linkKey`. */
  links: Map<string, Link>;
}

export function linkKey({ form, target }: Linked): string {
  return `${form} ${target}`;
}

/** The parameters, and then the result. Expressions count in this list. */
export function fieldsOf({ parameters, result }: Pick<Signature, 'parameters' | 'result'>): Field[] {
  return result ? [...parameters, result] : parameters;
}

export function holds(signature: Signature, content: Content): boolean {
  return fieldsOf(signature).some(({ type }) => type.contents.includes(content));
}

/** Callers send or get a pointer, or the routine is given room for one. */
export function hasHandles(signature: Signature): boolean {
  return fieldsOf(signature).some((each) => each.type.contents.includes('handle') && (!each.fixed || isOutput(each)));
}

export function keepsBuffers(signature: Signature): boolean {
  return holds(signature, 'kept') || signature.parameters.some(({ kept }) => kept);
}

export function needsContext(signature: Signature): boolean {
  if (signature.stateful || hasHandles(signature) || keepsBuffers(signature) || holds(signature, 'atom')) return true;
  // Declarations rely on `POINTER = 0` to put a routine beside others in a context, unless they say PURE.
  return (
    !signature.pure &&
    signature.parameters.some(({ type, fixed }) => type.kind === 'pointer' && fixed?.form === 'literal')
  );
}
