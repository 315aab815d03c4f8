// Turns the ACCEPTS and RETURNS clauses into checked parameters and a result.
import { arrayType, type Fitting } from '../kinds/array.js';
import { kindOf } from '../kinds/index.js';
import { type Expression, leaves, valuesIn } from '../model/expression.js';
import { MAX_PARAMETERS } from '../model/limits.js';
import type { Signature } from '../model/routine.js';
import {
  type Field,
  type Fixed,
  isArgument,
  isExpression,
  isWritable,
  type Mechanism,
  type Type,
  withArticle,
} from '../model/types.js';
import { attempt, type Cursor, Malformed } from './cursor.js';
import type { Diagnostics } from './diagnostics.js';
import { type Named, parseExpression, parseSize, type Variables } from './expressions.js';
import { type ParameterSyntax, readParameter } from './parameter-syntax.js';
import { keyword, type Node, showNode } from './read.js';

type Language = Signature['language'];

function named({ name, type, sizes, mechanism, fixed }: ParameterSyntax, index?: number): Named {
  const given = mechanism?.value !== 'write-only' && mechanism?.value !== 'scratch';
  return {
    name: name?.text.toLowerCase() ?? (index === undefined ? undefined : `arg${index + 1}`),
    type,
    rank: sizes.length,
    given,
    isArgument: given && !fixed,
  };
}

function mechanismOf({ type, sizes, mechanism }: ParameterSyntax, byReference: boolean): Mechanism {
  const needsReference = sizes.length > 0 || type.rank > 0;
  if (needsReference && mechanism?.value === 'value') {
    const what = sizes.length > 0 ? 'an array' : withArticle(type);
    throw new Malformed(
      mechanism.place,
      `${what} cannot go BY VALUE`,
      'write BY REFERENCE, or leave the mechanism out',
    );
  }
  return mechanism?.value ?? (needsReference || byReference ? 'read-only' : 'value');
}

/** The size was measured on an argument, so a compound that disagrees is the caller's mistake. */
function isMeasured(size: Expression, fixed: (Fixed | undefined)[], visited = new Set<number>()): boolean {
  return leaves(size).some((leaf) => {
    if (leaf.form !== 'value') return leaf.form === 'size';
    if (visited.has(leaf.index)) return false;
    visited.add(leaf.index);
    const value = fixed[leaf.index];
    return isExpression(value) && isMeasured(value, fixed, visited);
  });
}

function toType(
  syntax: ParameterSyntax,
  mechanism: Mechanism,
  variables: Variables,
  language: Language,
  fixed: (Fixed | undefined)[],
): Type {
  if (syntax.sizes.length === 2 && !syntax.type.number)
    throw new Malformed(syntax.place, 'a matrix holds only numbers');
  const sizes = syntax.sizes.map((node) => (keyword(node) === '[' ? null : parseSize(node, variables)));
  const element =
    kindOf(syntax.type).adapt?.(syntax.type, {
      isFortran: language === 'fortran',
      isWritable: isWritable({ mechanism }),
      capacity: syntax.capacity && parseSize(syntax.capacity, variables),
      pointee: syntax.kind,
      refuse(message, hint): never {
        throw new Malformed(syntax.capacity ?? syntax.place, message, hint);
      },
    }) ?? syntax.type;
  if (syntax.capacity && !element.capacity) {
    const hint = 'it follows ASCIZ BY REFERENCE READ-WRITE, say';
    throw new Malformed(syntax.capacity, 'only a writable string has a CAPACITY', hint);
  }
  if (sizes.length === 0) return element;
  const isExact = sizes.length > 1 || !sizes[0] || !element.pads || isMeasured(sizes[0], fixed);
  const fitting: Fitting = isExact ? 'exact' : element.pads === 'always' || isWritable({ mechanism }) ? 'pad' : 'cut';
  return arrayType(element, sizes, language === 'fortran' ? 'column' : 'row', fitting);
}

function requireSizes({ sizes }: ParameterSyntax, what: string): void {
  const open = sizes.find((node) => keyword(node) === '[');
  if (open) throw new Malformed(open, `${what} needs a size`, 'put a number or a <parameter> in the brackets');
}

function toFixed(node: Node, { type, sizes, mechanism }: ParameterSyntax, variables: Variables): Fixed {
  if (sizes.length > 0) throw new Malformed(node, 'only a scalar can have a fixed value');
  if (mechanism?.value === 'write-only' || mechanism?.value === 'scratch') {
    throw new Malformed(
      node,
      `a ${mechanism.value.toUpperCase()} parameter cannot have a fixed value`,
      'make it READ-WRITE',
    );
  }
  const value: Fixed = node.type === 'quoted' ? { form: 'text', text: node.text } : parseExpression(node, variables);
  const problem = kindOf(type).fixedProblem!(type, value);
  if (problem) throw new Malformed(node, `the value is ${showNode(node)}, but ${withArticle(type)} ${problem}`);
  return value;
}

function toParameter(
  syntax: ParameterSyntax,
  index: number,
  variables: Variables,
  language: Language,
  fixed: (Fixed | undefined)[],
): Field {
  const name = variables.parameters[index]!.name!;
  const mechanism = mechanismOf(syntax, language === 'fortran');
  const type = toType(syntax, mechanism, variables, language, fixed);
  const optional = syntax.optional !== undefined;
  const mayBeLeftOut = optional || (mechanism === 'read-write' && type.sizes.length === 0);
  const indirect = mechanism !== 'value' && !type.isAddress;
  const parameter: Field = { name, type, mechanism, indirect, optional, mayBeLeftOut, fixed: fixed[index] };
  if (!isArgument(parameter) && !syntax.fixed) requireSizes(syntax, `a ${mechanism.toUpperCase()} array`);
  if (syntax.optional && !isArgument(parameter)) {
    throw new Malformed(syntax.optional, `<${name}> is not an argument, so it cannot be OPTIONAL`);
  }
  if (syntax.optional && mechanism === 'value' && type.kind !== 'pointer') {
    throw new Malformed(syntax.optional, 'OPTIONAL passes a null pointer, so it needs BY REFERENCE or a POINTER');
  }
  return parameter;
}

/** The first chain of fixed values that leads back to its start. */
function findCycle(parameters: Field[]): number[] | undefined {
  const cleared = new Set<number>();
  function follow(index: number, trail: number[]): number[] | undefined {
    if (trail.includes(index)) return [...trail.slice(trail.indexOf(index)), index];
    if (cleared.has(index)) return undefined;
    const { fixed } = parameters[index]!;
    for (const next of isExpression(fixed) ? valuesIn(fixed) : []) {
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
): { parameters: Field[]; variables: Variables } {
  const written: ParameterSyntax[] = [];
  while (clause && !clause.done) {
    const syntax = readParameter(clause, diagnostics);
    if (written.push(syntax) > MAX_PARAMETERS) {
      throw new Malformed(syntax.place, `a routine has at most ${MAX_PARAMETERS} parameters`);
    }
  }
  const variables: Variables = { parameters: written.map(named) };
  const names = variables.parameters.map(({ name }) => name!);
  const fixed = written.map((syntax) =>
    attempt(diagnostics, () => syntax.fixed && toFixed(syntax.fixed, syntax, variables)),
  );
  const parameters = written.flatMap((syntax, index) => {
    const name = names[index]!;
    if (names.indexOf(name) < index)
      diagnostics.error(syntax.place, `two parameters are named <${name}>`, 'rename one');
    return attempt(diagnostics, () => toParameter(syntax, index, variables, language, fixed)) ?? [];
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
): { result: Field; named: Named } {
  const syntax = readParameter(clause, diagnostics);
  clause.finish('a routine returns one value; others go in WRITE-ONLY parameters');
  const extra = syntax.capacity ?? syntax.optional ?? syntax.fixed;
  if (extra) throw new Malformed(extra, 'a result cannot have a CAPACITY or a fixed value, or be OPTIONAL');
  requireSizes(syntax, 'a returned array');
  const mechanism = mechanismOf(syntax, false);
  if (isWritable({ mechanism }))
    throw new Malformed(syntax.mechanism!.place, 'a result goes BY VALUE or plain BY REFERENCE');
  const type = toType(syntax, mechanism, variables, language, []);
  if (type.contents.includes('hidden-length')) {
    const hint = 'gfortran passes a CHARACTER result as a hidden argument: use a subroutine with a WRITE-ONLY string';
    throw new Malformed(syntax.place, 'a Fortran routine cannot return a string', hint);
  }
  const indirect = mechanism !== 'value' && !type.isAddress;
  const result = { name: named(syntax).name ?? '', type, mechanism, indirect, optional: false, mayBeLeftOut: false };
  return { result, named: { ...named(syntax), isArgument: false } };
}
