// The values that a declaration gives to its fields: fixed ones, and defaults.
import { createCompiler, kindOf } from '../kinds/index.js';
import { Misfit } from '../kinds/misfit.js';
import { Callees } from '../model/callees.js';
import { valuesIn } from '../model/expression.js';
import { type Field, type Fixed, isExpression, type Linked, type Type, withArticle } from '../model/types.js';
import { Cursor, Malformed } from './cursor.js';
import type { Place } from './diagnostics.js';
import { parseExpression } from './expressions.js';
import { fold } from './literals.js';
import { keyword, type Node, showNode } from './read.js';
import type { Variables } from './variables.js';

/** Fields are sent to workers, so they cannot hold their places themselves. */
const PLACES = new WeakMap<Linked, Place>();

export function placeOf(linked: Linked): Place {
  return PLACES.get(linked)!;
}

function linked(form: Linked['form'], target: string, place: Place): Linked {
  const value = { form, target };
  PLACES.set(value, place);
  return value;
}

/** `type` is as its name gives it. Whether the value suits it is for `checkValue` to say. */
export function parseValue(node: Node, type: Type, variables: Variables): Fixed {
  if (node.type === 'quoted') {
    if (kindOf(type).quoted !== 'routine') return { form: 'text', text: node.text };
    return linked('routine', `${variables.vocabulary.block}.${node.text.toLowerCase()}`, node);
  }
  if (node.type !== 'list' || keyword(node.first) !== 'VARIABLE') return parseExpression(node, variables);
  const cursor = new Cursor(node);
  const symbol = cursor.takeName('the name of a variable');
  cursor.finish();
  return linked('variable', symbol.text, symbol);
}

export function checkValue(value: Fixed, type: Type, node: Node): void {
  const kind = kindOf(type);
  if (!kind.fixedProblem) throw new Malformed(node, 'only a scalar can have a fixed value or a DEFAULT');
  const problem = kind.fixedProblem(type, value);
  if (problem) throw new Malformed(node, `the value is ${showNode(node)}, but ${withArticle(type)} ${problem}`);
}

/** Unlike a fixed value, a default is converted before any call, so no call could report that it does not fit. */
function checkConversion(value: Fixed, type: Type, node: Node): void {
  if (value.form !== 'literal' && value.form !== 'text') return;
  const nobody = { bareName: '', pure: false, links: new Map() };
  const codec = createCompiler(nobody, new Callees({ routines: [], uses: new Map() })).codecOf(type);
  try {
    codec.fromFixed!(value.form === 'text' ? value.text : value.value, value);
  } catch (error) {
    throw error instanceof Misfit ? new Malformed(node, `the value is ${showNode(node)}, but ${error.message}`) : error;
  }
}

export function parseDefault(node: Node, type: Type, variables: Variables): Fixed {
  const written = parseValue(node, type, variables);
  const value = isExpression(written) ? fold(written, node) : written;
  if (!value || value.form === 'variable') throw new Malformed(node, 'a DEFAULT is a constant');
  checkValue(value, type, node);
  checkConversion(value, type, node);
  return value;
}

/** The first chain of fixed values that leads back to its start. */
export function findCycle(fields: Field[]): number[] | undefined {
  const cleared = new Set<number>();
  const trail = new Set<number>();
  function follow(index: number): number[] | undefined {
    if (trail.has(index)) return [...[...trail].slice([...trail].indexOf(index)), index];
    if (cleared.has(index)) return undefined;
    const { fixed } = fields[index]!;
    trail.add(index);
    for (const next of isExpression(fixed) ? valuesIn(fixed) : []) {
      const cycle = follow(next);
      if (cycle) return cycle;
    }
    trail.delete(index);
    cleared.add(index);
    return undefined;
  }
  return fields.reduce<number[] | undefined>((cycle, _, index) => cycle ?? follow(index), undefined);
}
