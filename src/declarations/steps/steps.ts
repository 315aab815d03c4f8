// Parses the STEPS of a ROUTINE into its body, and works out what they make of its signature.
import { DOUBLE } from '../../kinds/float.js';
import { LONG } from '../../kinds/integer.js';
import { readBy } from '../../model/condition.js';
import { fieldsIn, valuesIn } from '../../model/expression.js';
import { MAX_STEPS } from '../../model/limits.js';
import {
  type Body,
  calleesOf,
  type ExternalRoutine,
  holds,
  keepsBuffers,
  type Operand,
  type Signature,
  type Step,
} from '../../model/routine.js';
import { isArgument, isWritable, type Type } from '../../model/types.js';
import { shorten } from '../../model/wording.js';
import { parseConditions } from '../conditions.js';
import { AlreadyReported, attempt, Cursor, Malformed } from '../cursor.js';
import type { Diagnostics } from '../diagnostics.js';
import { FUNCTIONS, isCall, parseExpression } from '../expressions.js';
import { keyword, type List, type Node, showNode, type Token } from '../read.js';
import { type Declaration, whyNotPure } from '../routine.js';
import { makeExact } from '../variables.js';
import { Locals } from './locals.js';
import { type OperandScope, parseOperand, parseOperands } from './operands.js';

const TESTS = { REQUIRES: 'requires', EXPECTS: 'expects', ENSURES: 'ensures' } as const;

/** The routines that steps can name. */
export interface StepScope extends Pick<OperandScope, 'mention'> {
  /** `struct` has the same name, and may win. */
  hasRoutine(name: Token, struct: Type | undefined): boolean;
  callee(name: Token): ExternalRoutine;
}

function mentions(node: Node, names: Set<string>): boolean {
  if (node.type === 'list') return [...new Cursor(node, 0).rest()].some((item) => mentions(item, names));
  return node.type === 'variable' && names.has(node.text.toLowerCase());
}

class StepsParser {
  readonly body: Body;
  readonly locals: Locals;
  hasReturn = false;
  private readonly scope: OperandScope;

  constructor(
    private readonly signature: Signature,
    { steps }: Declaration,
    private readonly callees: StepScope,
  ) {
    this.locals = new Locals(signature, steps!.variables);
    this.body = { bound: this.locals.bound, steps: [] };
    this.scope = { locals: this.locals, mention: callees.mention };
  }

  add(node: Node): void {
    if (node.type !== 'list')
      throw new Malformed(node, `expected a step, but found ${showNode(node)}`, 'a step stands in parentheses');
    if (this.hasReturn) throw new Malformed(node, 'RETURN is the last step');
    const word = keyword(node.first);
    const cursor = new Cursor(node);
    const bound = word === 'BIND' ? cursor.takeToken('a <variable>', 'variable') : undefined;
    this.hasReturn = word === 'RETURN';
    try {
      if (this.locals.broken.size > 0 && mentions(node, this.locals.broken)) throw new AlreadyReported(word);
      if (word === 'RETURN') this.body.returned = this.returned(cursor);
      else if (word in TESTS) this.body.steps.push(this.test(TESTS[word as keyof typeof TESTS], cursor));
      else this.body.steps.push(bound ? this.binding(bound, cursor) : this.call(new Cursor(node, 0)));
    } catch (error) {
      if (bound) this.locals.broken.add(bound.text.toLowerCase());
      throw error;
    }
  }

  private test(form: 'requires' | 'expects' | 'ensures', cursor: Cursor): Step {
    const conditions = parseConditions(cursor, this.locals.variables);
    for (const condition of conditions)
      for (const index of readBy(condition, fieldsIn)) this.locals.checkLive(index, cursor.list);
    return { form, conditions };
  }

  private call(cursor: Cursor): Extract<Step, { form: 'call' }> {
    const { locals, signature } = this;
    const callee = this.callees.callee(cursor.takeName('the name of a routine'));
    const given = parseOperands(cursor, callee.bareName, callee.parameters, this.scope);
    const operands = given.map((each) => each?.operand);
    const variableAt = (position: number): number[] => {
      const operand = operands[position];
      return operand?.form === 'variable' ? [operand.variable] : [];
    };
    for (const position of callee.releases) {
      for (const index of variableAt(position)) {
        if (!locals.isBound(index) && isArgument(locals.fieldAt(index)) && !signature.releases.includes(index))
          signature.releases.push(index);
        // One that it writes holds a new pointer afterwards.
        if (!isWritable(callee.parameters[position]!)) locals.release(index, given[position]!.node);
      }
    }
    const tested = [...callee.requires, ...callee.expects, ...callee.ensures].flatMap((condition) =>
      readBy(condition, valuesIn),
    );
    for (const index of tested.flatMap(variableAt)) locals.variables.elementsRead.add(index);
    return { form: 'call', callee, operands };
  }

  private binding(token: Token, cursor: Cursor): Step {
    const { locals } = this;
    locals.checkFresh(token);
    const node = cursor.take('a value');
    cursor.finish('arithmetic goes in parentheses');
    const head = node.type === 'list' ? node.first : undefined;
    if (
      node.type === 'list' &&
      (head?.type === 'quoted' || (head?.type === 'symbol' && (isCall(node) || !node.after(head))))
    ) {
      if (head.type === 'quoted') return this.callBinding(token, node);
      const type = locals.variables.vocabulary.type(head);
      if (this.callees.hasRoutine(head, type?.fields && type)) return this.callBinding(token, node);
      if (type?.fields) {
        const operands = parseOperands(new Cursor(node), type.name, type.fields, this.scope).map(
          (each) => each?.operand,
        );
        return { form: 'struct', operands, binds: locals.bindStruct(token, type, operands) };
      }
      // It gives the message for a name that is misspelt.
      if (!FUNCTIONS.includes(keyword(head)) && !locals.variables.vocabulary.constant(head)) this.callees.callee(head);
    }
    const expression = parseExpression(node, locals.variables);
    return { form: 'number', expression, binds: locals.bind(token, expression.integer ? LONG : DOUBLE, false) };
  }

  private callBinding(token: Token, list: List): Step {
    const step = this.call(new Cursor(list, 0));
    const { result, bareName } = step.callee;
    if (!result)
      throw new Malformed(list, `${shorten(bareName)} returns nothing to bind`, 'an output is written to its operand');
    if (result.type.sizes.length > 0)
      throw new Malformed(
        list,
        `${shorten(bareName)} returns an array, and BIND keeps only a scalar, a pointer or a struct`,
      );
    return { ...step, binds: this.locals.bind(token, result.type, result.indirect || result.type.isAddress === true) };
  }

  private returned(cursor: Cursor): Operand {
    const { result } = this.signature;
    if (!result) throw new Malformed(cursor.list, 'the ROUTINE has no RETURNS, so it has no RETURN');
    const node = cursor.take('a value');
    cursor.finish('arithmetic goes in parentheses');
    const source = node.type === 'variable' ? this.locals.fieldAt(this.locals.indexOf(node)) : undefined;
    // Null is a proper result wherever a native function could give it.
    const mayBeNull = result.mechanism !== 'value' || result.type.kind === 'pointer';
    result.optional =
      mayBeNull && (source ? source.optional || source.type.kind === 'pointer' : keyword(node) === 'NIL');
    const operand = parseOperand(node, result, this.scope);
    if ((operand.form === 'value' || operand.form === 'text') && result.type.sizes.length > 0)
      throw new Malformed(node, 'a result with a size is returned from a <variable> of its type');
    return operand;
  }
}

/** Atoms belong to the library that made them. */
function checkAtoms({ signature, place }: Declaration, callees: ExternalRoutine[]): void {
  const libraries = new Set(callees.filter((callee) => holds(callee, 'atom')).map(({ link }) => link?.library));
  if (libraries.size > 1) throw new Malformed(place, 'the steps that have an ATOM must all be in one library');
  if (
    libraries.size === 0 &&
    (holds(signature, 'atom') || signature.body!.bound.some(({ type }) => type.contents.includes('atom')))
  )
    throw new Malformed(place, 'only a step that has an ATOM can make or read one, and this ROUTINE has no such step');
}

function finish(declaration: Declaration, { body, locals, hasReturn }: StepsParser): void {
  const { signature, name } = declaration;
  const { list, pure } = declaration.steps!;
  if (signature.result && !hasReturn)
    throw new Malformed(list, `${shorten(name)} has a RETURNS, so its last step must be a RETURN`);
  signature.body = body;
  makeExact(signature.parameters, locals.variables.elementsRead);
  const callees = calleesOf(body);
  checkAtoms(declaration, callees);
  const stateful = callees.find((callee) => callee.stateful || keepsBuffers(callee) || holds(callee, 'atom'));
  const keeps = body.bound.some(({ type }) => type.contents.includes('kept'));
  const impurity = stateful
    ? `its step ${stateful.bareName} is stateful`
    : keeps
      ? 'it has a KEPT buffer'
      : whyNotPure(signature);
  if (pure && impurity) throw new Malformed(pure, `${shorten(name)} cannot be PURE: ${impurity}`, 'remove (PURE)');
  signature.stateful ||= stateful !== undefined || keeps;
}

export function parseSteps(declaration: Declaration, callees: StepScope, diagnostics: Diagnostics): void {
  const parser = new StepsParser(declaration.signature, declaration, callees);
  let [count, parsed] = [0, 0];
  for (const node of new Cursor(declaration.steps!.list).rest()) {
    if (++count > MAX_STEPS) return diagnostics.error(node, `a ROUTINE has at most ${MAX_STEPS} steps`);
    attempt(diagnostics, () => {
      parser.add(node);
      parsed++;
    });
  }
  // A step whose routine has an error fails without one of its own.
  if (parsed === count) attempt(diagnostics, () => finish(declaration, parser));
}
