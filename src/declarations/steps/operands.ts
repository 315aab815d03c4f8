// Checks a step's operands against the parameters or the fields that they are for.
import type { ArrayType } from '../../kinds/array.js';
import { kindOf } from '../../kinds/index.js';
import { type PointerType, takesNull } from '../../kinds/pointer.js';
import { isVisible } from '../../kinds/struct.js';
import { digestOf } from '../../model/digest.js';
import type { Operand } from '../../model/routine.js';
import { elementOf, type Field, isExpression, isLinked, isWritable, sizesOf, type Type } from '../../model/types.js';
import { count, shorten, someOf } from '../../model/wording.js';
import { type Cursor, Malformed } from '../cursor.js';
import { parseExpression } from '../expressions.js';
import { checkValue, parseValue } from '../field-values.js';
import type { Mention } from '../links.js';
import { fold } from '../literals.js';
import { keyword, type Node, showNode, type Token } from '../read.js';
import type { Locals } from './locals.js';

const TEXTS = ['string', 'fortran-string', 'text'];

export interface OperandScope {
  locals: Locals;
  mention: (mention: Mention) => void;
}

function showTarget({ name }: Field): string {
  return shorten(name) || 'the result';
}

function showType(type: Type): string {
  const { pointee } = elementOf(type) as PointerType;
  const brackets = '[]'.repeat(sizesOf(type).length);
  return `${brackets}${brackets && ' '}${shorten(type.name)}${pointee === undefined ? '' : ` TO ${shorten(pointee)}`}`;
}

/** What the elements are, apart from their sizes and capacities. */
function essenceOf(type: Type): string {
  const { kind, name, defined, pointee } = elementOf(type) as PointerType;
  return digestOf([kind, defined?.digest ?? name, pointee, sizesOf(type).length]);
}

function checkSizes(node: Node, variable: Field, target: Field): void {
  const [shown, name] = [showNode(node), showTarget(target)];
  const ours = sizesOf(variable.type);
  sizesOf(target.type).forEach((theirs, axis) => {
    const own = ours[axis];
    if (theirs?.form === 'literal' && own?.form === 'literal' && theirs.value !== own.value)
      throw new Malformed(node, `${shown} has the size ${own.value}, but ${name} has ${theirs.value}`);
  });
  const { order } = variable.type as ArrayType;
  if (order !== (target.type as ArrayType).order) {
    const hint =
      order === 'row' ? 'give the ROUTINE (LANGUAGE FORTRAN)' : 'the matrices of one ROUTINE all lie in one order';
    throw new Malformed(node, `${shown} lies by ${order}, and ${name} does not`, hint);
  }
}

function checkCapacity(node: Node, variable: Field, target: Field): void {
  const [has, needs] = [elementOf(variable.type).capacity, elementOf(target.type).capacity];
  if (!needs || (has && (has.form !== 'literal' || needs.form !== 'literal' || has.value >= needs.value))) return;
  const amount = needs.form === 'literal' ? ` of ${needs.value}` : '';
  throw new Malformed(node, `${shorten(target.name)} is written, so ${showNode(node)} needs a CAPACITY${amount}`);
}

function isOnlyRead(target: Field): boolean {
  return !isWritable(target) && !target.kept;
}

function mismatchHint(ours: Type, theirs: Type): string | undefined {
  if (ours.number && theirs.number) return 'only a number that is not written is converted';
  if (theirs.element?.kind === 'fortran-string') return 'a step cannot pass an array of Fortran strings';
  return showType(ours) === showType(theirs) ? 'two blocks define that name differently' : undefined;
}

function fromVariable(token: Token, target: Field, { locals }: OperandScope): Operand {
  const index = locals.indexOf(token);
  const variable = locals.fieldAt(index);
  const [ours, theirs] = [variable.type, target.type];
  for (const each of locals.reachOf(index)) locals.checkLive(each, token);
  const isSame = essenceOf(ours) === essenceOf(theirs);
  const takesNumbers = theirs.number !== undefined || theirs.kind === 'complex' || theirs.kind === 'atom';
  if (ours.number && takesNumbers && !isWritable(target) && !(isSame && target.indirect))
    return { form: 'value', value: parseExpression(token, locals.variables), variable: index };
  const takesAnyPointer =
    ours.kind === 'pointer' && theirs.kind === 'pointer' && isOnlyRead(target) && !('pointee' in theirs);
  if (isSame || takesAnyPointer) {
    checkCapacity(token, variable, target);
    checkSizes(token, variable, target);
    variable.indirect = true;
    if (target.kept) for (const each of locals.reachOf(index)) locals.fieldAt(each).kept = true;
    return { form: 'variable', variable: index };
  }
  const canCopy = !isWritable(target) || (theirs.kind === 'fortran-string' && ours.name === 'ASCIZ');
  if (TEXTS.includes(ours.kind) && TEXTS.includes(theirs.kind) && canCopy) {
    checkCapacity(token, variable, target);
    return { form: 'text', variable: index };
  }
  throw new Malformed(
    token,
    `${showNode(token)} is ${showType(ours)}, but ${showTarget(target)} is ${showType(theirs)}`,
    mismatchHint(ours, theirs),
  );
}

function fromValue(node: Node, target: Field, scope: OperandScope): Operand {
  const { type } = target;
  const name = showTarget(target);
  if (isWritable(target) || !kindOf(type).fixedProblem || type.kind === 'pointer') {
    const what = isWritable(target) ? 'is written' : `is ${showType(type)}`;
    throw new Malformed(
      node,
      `${name} ${what}, so it needs a <variable>`,
      'a SCRATCH parameter of the ROUTINE is one that callers do not see',
    );
  }
  const written = parseValue(node, type, scope.locals.variables);
  const value = (isExpression(written) && fold(written, node)) || written;
  if (value.form === 'variable')
    throw new Malformed(node, 'a VARIABLE is no operand', 'fix a parameter of the ROUTINE to it');
  // Whether a float has a fraction is known only in the call.
  checkValue(isExpression(value) && value.form !== 'literal' ? { ...value, integer: true } : value, type, node);
  if (isLinked(value)) scope.mention({ linked: value, type });
  return { form: 'value', value };
}

export function parseOperand(node: Node, target: Field, scope: OperandScope): Operand {
  if (node.type === 'variable') return fromVariable(node, target, scope);
  if (keyword(node) !== 'NIL') return fromValue(node, target, scope);
  if (takesNull(target)) return { form: 'nil' };
  throw new Malformed(node, `${showTarget(target)} is not OPTIONAL, so it cannot be NIL`);
}

/** Gives a place for each of the targets, with the node that stood there. `owner` is their routine or struct. */
export function parseOperands(
  cursor: Cursor,
  owner: string,
  targets: Field[],
  scope: OperandScope,
): ({ operand: Operand; node: Node } | undefined)[] {
  const open = targets.filter(isVisible);
  const nodes: Node[] = [];
  for (const node of cursor.rest()) if (nodes.push(node) > open.length) break;
  if (nodes.length !== open.length) {
    const names = open.length > 0 ? ` (${someOf(open, 'and', ({ name }) => name, open.length)})` : '';
    const given = nodes.length > open.length ? 'more' : nodes.length;
    const hint = 'give one for each that is not fixed or SCRATCH, outputs too; arithmetic goes in parentheses';
    throw new Malformed(
      cursor.list,
      `${shorten(owner)} takes ${count(open.length, 'operand')}${names}, but is given ${given}`,
      hint,
    );
  }
  const nodeOf = new Map(open.map((target, index) => [target, nodes[index]!]));
  return targets.map((target) => {
    const node = nodeOf.get(target);
    return node && { operand: parseOperand(node, target, scope), node };
  });
}
