// Turns the LANGUAGE, ACCEPTS and RETURNS clauses into checked parameters and a result.
import { MAX_PARAMETERS } from '../model/limits.js';
import type { Signature } from '../model/routine.js';
import { type Field, isWritable } from '../model/types.js';
import type { Clauses } from './clauses.js';
import { attempt, type Cursor, Malformed } from './cursor.js';
import type { Diagnostics } from './diagnostics.js';
import type { Setting } from './field-types.js';
import { named, plainField, requireSizes, toFields } from './fields.js';
import { type ParameterSyntax, readParameter } from './parameter-syntax.js';
import { keyword, showNode } from './read.js';
import { refuseUnsupported } from './unsupported.js';
import { newVariables, type Variables } from './variables.js';
import type { Vocabulary } from './vocabulary.js';

export interface Prototype extends Pick<Signature, 'parameters' | 'result'> {
  /** What expressions can name before the call, and after it. */
  before: Variables;
  after: Variables;
}

export function parseLanguage(clause: Cursor): Signature['language'] {
  const node = clause.take('C or FORTRAN');
  const word = keyword(node).toLowerCase();
  if (word === 'c' || word === 'fortran') return word;
  throw new Malformed(node, `${showNode(node)} is not a language`, 'write C or FORTRAN');
}

function readAccepts(clause: Cursor | undefined, vocabulary: Vocabulary, diagnostics: Diagnostics): ParameterSyntax[] {
  const written: ParameterSyntax[] = [];
  while (clause && !clause.done) {
    const syntax = readParameter(clause, vocabulary, diagnostics);
    if (written.push(syntax) > MAX_PARAMETERS)
      throw new Malformed(syntax.place, `a routine has at most ${MAX_PARAMETERS} parameters`);
  }
  return written;
}

function readReturns(clause: Cursor, vocabulary: Vocabulary, diagnostics: Diagnostics): ParameterSyntax {
  const syntax = readParameter(clause, vocabulary, diagnostics);
  const next = clause.peek();
  if (next && syntax.type.name === 'LONG' && keyword(next).startsWith('DOUBLE')) refuseUnsupported('LONG DOUBLE', next);
  clause.finish('a routine returns one value; others go in WRITE-ONLY parameters');
  return syntax;
}

function toResult(syntax: ParameterSyntax, setting: Setting): Field {
  const extra = syntax.capacity ?? syntax.optional ?? syntax.fixed ?? syntax.fallback ?? syntax.filled ?? syntax.kept;
  if (extra)
    throw new Malformed(
      extra,
      'a result cannot have a CAPACITY, a DEFAULT or a fixed value, or be OPTIONAL, FILLED or KEPT',
    );
  if (!setting.hasSteps) requireSizes(syntax, 'a returned array');
  if (syntax.mechanism && isWritable({ mechanism: syntax.mechanism.value }))
    throw new Malformed(syntax.mechanism.place, 'a result goes BY VALUE or plain BY REFERENCE');
  const result = plainField(syntax, named(syntax).name ?? '', setting);
  if (result.type.contents.includes('hidden-length')) {
    const hint = 'gfortran passes a CHARACTER result as a hidden argument: use a subroutine with a WRITE-ONLY string';
    throw new Malformed(syntax.place, 'a Fortran routine cannot return a string', hint);
  }
  return result;
}

/** Gives nothing if ACCEPTS cannot even be read. Other errors are reported, and the faulty part is left out. */
export function parsePrototype(
  clauses: Clauses,
  style: Pick<Setting, 'language' | 'hasSteps'>,
  vocabulary: Vocabulary,
  diagnostics: Diagnostics,
): Prototype | undefined {
  const written = attempt(diagnostics, () => readAccepts(clauses.get('ACCEPTS'), vocabulary, diagnostics));
  if (!written) return undefined;
  const clause = clauses.get('RETURNS');
  const returned = clause && attempt(diagnostics, () => readReturns(clause, vocabulary, diagnostics));
  const variables = newVariables(vocabulary, 'parameter', written.map(named));
  // Once a ROUTINE has begun, each of its variables has a size.
  const begun = style.hasSteps
    ? { ...variables, parameters: variables.parameters.map((each) => ({ ...each, given: true })) }
    : variables;
  const after = { ...begun, result: returned && named(returned), isAfter: true };
  const parameters = toFields(written, { ...style, role: 'parameter', variables }, after.result, diagnostics);
  const result =
    returned &&
    attempt(diagnostics, () => toResult(returned, { ...style, role: 'result', variables: begun, fixed: [] }));
  return { parameters, result, before: variables, after };
}
