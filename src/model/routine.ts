// A routine as declared and bound. It is plain data, so that it can be sent to a worker.
import type { Condition } from './condition.js';
import type { Expression } from './expression.js';
import { type Content, type Field, type Fixed, isOutput, type Linked } from './types.js';

export interface Signature {
  parameters: Field[];
  result?: Field;
  language: 'c' | 'fortran';
  requires: Condition[];
  expects: Condition[];
  ensures: Condition[];
  /** The positions of the parameters whose handles the call ends. */
  releases: number[];
  setsErrno: boolean;
  pure: boolean;
  stateful: boolean;
  isPrivate: boolean;
  timeout?: number;
  /** Only a ROUTINE has one. */
  body?: Body;
}

/** A function, by the position of its library among those that a worker opens. */
export interface Link {
  library: number;
  symbol: string;
}

/** Arguments by name, as JSON values. */
export type Example = Record<string, unknown>;

export interface BoundRoutine extends Signature {
  bareName: string;
  /** A ROUTINE has none. */
  link?: Link;
  freesWith?: Link;
  slack: boolean;
  /** Where the variables and routines are that its fixed values and defaults name, by `linkKey`. */
  links: Map<string, Link>;
}

export type ExternalRoutine = BoundRoutine & { link: Link };

/**
 * What a step gives for a parameter or a field. A `variable` is passed as it lies in memory. The others are converted: a
 * `value`, which may be that of a variable, and the `text` of a variable, which is also copied back if it is written.
 */
export type Operand =
  | { form: 'nil' }
  | { form: 'value'; value: Fixed; variable?: number }
  | { form: 'variable' | 'text'; variable: number };

/** `operands` has a place for each parameter or field, and `binds` is the position of a variable. */
export type Step =
  | { form: 'call'; callee: ExternalRoutine; operands: (Operand | undefined)[]; binds?: number }
  | { form: 'struct'; operands: (Operand | undefined)[]; binds: number }
  | { form: 'number'; expression: Expression; binds: number }
  | { form: 'requires' | 'expects' | 'ensures'; conditions: Condition[] };

/** A variable is `indirect` if it lies in memory. A number whose address no step needs does not. */
export interface Body {
  /** The variables that steps bind. Their positions follow that of the result. */
  bound: Field[];
  steps: Step[];
  returned?: Operand;
}

/** One that is served. */
export interface Routine extends BoundRoutine {
  /** Its position in the routine table. */
  id: number;
  /** `block.routine`. */
  name: string;
  block: string;
  description: string;
  example?: Example;
  declaration: string;
  entryBlock: boolean;
  /** No other routine answers to its bare name. */
  ownsBareName: boolean;
  /** The blocks that use its block, but where its name is that of a user's routine which is not served. */
  hiddenIn?: string[];
}

export function linkKey({ form, target }: Linked): string {
  return `${form} ${target}`;
}

/** The parameters, and then the result. Expressions count in this list. */
export function fieldsOf({ parameters, result }: Pick<Signature, 'parameters' | 'result'>): Field[] {
  return result ? [...parameters, result] : parameters;
}

export function calleesOf({ steps }: Body): ExternalRoutine[] {
  return steps.flatMap((step) => (step.form === 'call' ? step.callee : []));
}

/** The functions that a call may run. */
export function externalsOf(routine: BoundRoutine): ExternalRoutine[] {
  return routine.body ? calleesOf(routine.body) : [routine as ExternalRoutine];
}

export function holds(signature: Signature, content: Content): boolean {
  return fieldsOf(signature).some(({ type }) => type.contents.includes(content));
}

/** Callers send or get a pointer, or an external routine is given room for one. */
export function hasHandles(signature: Signature): boolean {
  const isHidden = (field: Field): boolean =>
    field.fixed ? !isOutput(field) : field.mechanism === 'scratch' && signature.body !== undefined;
  return fieldsOf(signature).some((field) => field.type.contents.includes('handle') && !isHidden(field));
}

export function keepsBuffers(signature: Signature): boolean {
  return holds(signature, 'kept') || signature.parameters.some(({ kept }) => kept);
}

export function needsContext(signature: Signature): boolean {
  if (signature.stateful || hasHandles(signature) || keepsBuffers(signature) || holds(signature, 'atom')) return true;
  // Declarations rely on `POINTER = 0` to put a routine beside others in a context, unless they say PURE.
  return (
    !signature.pure &&
    !signature.body &&
    signature.parameters.some(({ type, fixed }) => type.kind === 'pointer' && fixed?.form === 'literal')
  );
}
