// Turns the ACCEPTS and RETURNS clauses into checked parameters and a result.
import { type Expression, parametersIn } from '../model/expression.js';
import { DEFAULT_CAPACITY, MAX_PARAMETERS } from '../model/limits.js';
import { nearestSingle } from '../model/numbers.js';
import { type Datum, isArgument, isWritable, type Parameter, type Result, type Signature } from '../model/routine.js';
import { isNumeric, TYPES, withArticle } from '../model/types.js';
import { attempt, type Cursor, Malformed } from './cursor.js';
import type { Diagnostics } from './diagnostics.js';
import { type Named, parseExpression, parseSize, type Variables } from './expressions.js';
import { type ParameterSyntax, readParameter } from './parameter-syntax.js';
import { keyword, type Node, showNode } from './read.js';

type Language = Signature['language'];

function named({ name, type, sizes, mechanism }: ParameterSyntax, index?: number): Named {
  return {
    name: name?.text.toLowerCase() ?? (index === undefined ? undefined : `arg${index + 1}`),
    type,
    rank: sizes.length,
    given: mechanism?.value !== 'write-only' && mechanism?.value !== 'scratch',
  };
}

function toDatum(syntax: ParameterSyntax, variables: Variables, byReference: boolean): Datum {
  const { type, kind, mechanism } = syntax;
  const needsReference = syntax.sizes.length > 0 || TYPES[type].family === 'string';
  if (needsReference && mechanism?.value === 'value') {
    const what = syntax.sizes.length > 0 ? 'an array' : withArticle(type);
    throw new Malformed(
      mechanism.place,
      `${what} cannot go BY VALUE`,
      'write BY REFERENCE, or leave the mechanism out',
    );
  }
  if (syntax.sizes.length === 2 && !isNumeric(type)) throw new Malformed(syntax.place, 'a matrix holds only numbers');
  const sizes = syntax.sizes.map((node) => (keyword(node) === '[' ? null : parseSize(node, variables)));
  return { type, kind, sizes, mechanism: mechanism?.value ?? (needsReference || byReference ? 'read-only' : 'value') };
}

function requireSizes({ sizes }: ParameterSyntax, what: string): void {
  const open = sizes.find((node) => keyword(node) === '[');
  if (open) throw new Malformed(open, `${what} needs a size`, 'put a number or a <parameter> in the brackets');
}

function toCapacity(node: Node | undefined, datum: Datum, variables: Variables): Expression | undefined {
  const type = TYPES[datum.type];
  if (type.family !== 'string' || !isWritable(datum)) {
    if (!node) return undefined;
    throw new Malformed(node, 'only a writable string has a CAPACITY', 'it follows ASCIZ BY REFERENCE READ-WRITE, say');
  }
  if (!node) return { form: 'literal', integer: true, value: DEFAULT_CAPACITY };
  const capacity = parseSize(node, variables);
  if (capacity.form === 'literal' && capacity.value > type.maxBytes) {
    throw new Malformed(node, `${withArticle(datum.type)} holds at most ${type.maxBytes} bytes`);
  }
  return capacity;
}

function fixedValueProblem(value: Expression | string, datum: Datum): string | undefined {
  const type = TYPES[datum.type];
  if (type.family === 'atom') return undefined;
  if (type.family === 'string') return typeof value === 'string' ? undefined : 'takes a |quoted| string';
  if (typeof value === 'string') return 'cannot take a string';
  const known = value.form === 'literal' ? value.value : undefined;
  if (type.family === 'integer') {
    const fits =
      known === undefined ? value.integer : Number.isInteger(Number(known)) && known >= type.min && known <= type.max;
    return fits ? undefined : `holds only the integers from ${type.min} to ${type.max}`;
  }
  if (type.family === 'float') return Math.abs(Number(known ?? 0)) > type.max ? `holds at most ${type.max}` : undefined;
  return known === 0 ? undefined : 'can be fixed only to 0, the null pointer';
}

function toFixed(node: Node, datum: Datum, variables: Variables): Expression | string {
  if (datum.sizes.length > 0) throw new Malformed(node, 'only a scalar can have a fixed value');
  if (datum.mechanism === 'write-only' || datum.mechanism === 'scratch') {
    throw new Malformed(
      node,
      `a ${datum.mechanism.toUpperCase()} parameter cannot have a fixed value`,
      'make it READ-WRITE',
    );
  }
  const value = node.type === 'quoted' ? node.text : parseExpression(node, variables);
  const problem = fixedValueProblem(value, datum);
  if (problem) throw new Malformed(node, `the value is ${showNode(node)}, but ${withArticle(datum.type)} ${problem}`);
  if (datum.type !== 'SINGLE-FLOAT' || node.type !== 'float') return value;
  // From its digits, since rounding the nearest double would be rounding twice.
  const single = nearestSingle(Number(node.text), { numeral: node.text.replace('+', '') });
  return { form: 'literal', integer: false, value: single };
}

function toParameter(syntax: ParameterSyntax, name: string, variables: Variables, language: Language): Parameter {
  const datum = toDatum(syntax, variables, language === 'fortran');
  const parameter: Parameter = {
    ...datum,
    name,
    optional: syntax.optional !== undefined,
    capacity: toCapacity(syntax.capacity, datum, variables),
    fixed: syntax.fixed && toFixed(syntax.fixed, datum, variables),
  };
  if (!isArgument(parameter)) requireSizes(syntax, `a ${datum.mechanism.toUpperCase()} array`);
  if (syntax.optional && !isArgument(parameter)) {
    throw new Malformed(syntax.optional, `<${name}> is not an argument, so it cannot be OPTIONAL`);
  }
  if (syntax.optional && datum.mechanism === 'value' && datum.type !== 'POINTER') {
    throw new Malformed(syntax.optional, 'OPTIONAL passes a null pointer, so it needs BY REFERENCE or a POINTER');
  }
  return parameter;
}

/** The first chain of fixed values that leads back to its start. */
function findCycle(parameters: Parameter[]): number[] | undefined {
  const cleared = new Set<number>();
  function follow(index: number, trail: number[]): number[] | undefined {
    if (trail.includes(index)) return [...trail.slice(trail.indexOf(index)), index];
    if (cleared.has(index)) return undefined;
    const { fixed } = parameters[index]!;
    for (const next of typeof fixed === 'object' ? parametersIn(fixed) : []) {
      const cycle = follow(next, [...trail, index]);
      if (cycle) return cycle;
    }
    cleared.add(index);
    return undefined;
  }
  return parameters.reduce<number[] | undefined>((cycle, _, index) => cycle ?? follow(index, []), undefined);
}

export function parseAccepts(
  clause: Cursor | undefined,
  language: Language,
  diagnostics: Diagnostics,
): { parameters: Parameter[]; variables: Variables } {
  const written: ParameterSyntax[] = [];
  while (clause && !clause.done) {
    const syntax = readParameter(clause, diagnostics);
    if (written.push(syntax) > MAX_PARAMETERS) {
      throw new Malformed(syntax.place, `a routine has at most ${MAX_PARAMETERS} parameters`);
    }
  }
  const variables: Variables = { parameters: written.map(named) };
  const names = variables.parameters.map(({ name }) => name!);
  const parameters = written.flatMap((syntax, index) => {
    const name = names[index]!;
    if (names.indexOf(name) < index)
      diagnostics.error(syntax.place, `two parameters are named <${name}>`, 'rename one');
    return attempt(diagnostics, () => toParameter(syntax, name, variables, language)) ?? [];
  });
  const cycle = parameters.length === written.length ? findCycle(parameters) : undefined;
  if (cycle) {
    const chain = cycle.map((index) => `<${names[index]}>`).join(' needs ');
    diagnostics.error(written[cycle[0]!]!.fixed!, `these fixed values form a cycle: ${chain}`);
  }
  return { parameters, variables };
}

export function parseReturns(
  clause: Cursor,
  language: Language,
  variables: Variables,
  diagnostics: Diagnostics,
): { result: Result; named: Named } {
  const syntax = readParameter(clause, diagnostics);
  clause.finish('a routine returns one value; others go in WRITE-ONLY parameters');
  const extra = syntax.capacity ?? syntax.optional ?? syntax.fixed;
  if (extra) throw new Malformed(extra, 'a result cannot have a CAPACITY or a fixed value, or be OPTIONAL');
  requireSizes(syntax, 'a returned array');
  const datum = toDatum(syntax, variables, false);
  if (isWritable(datum)) throw new Malformed(syntax.mechanism!.place, 'a result goes BY VALUE or plain BY REFERENCE');
  if (language === 'fortran' && TYPES[datum.type].family === 'string') {
    const hint = 'gfortran passes a CHARACTER result as a hidden argument: use a subroutine with a WRITE-ONLY string';
    throw new Malformed(syntax.place, 'a Fortran routine cannot return a string', hint);
  }
  const sizes = datum.sizes.filter((size) => size !== null);
  return { result: { ...datum, sizes, name: named(syntax).name }, named: named(syntax) };
}
