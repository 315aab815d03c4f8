// The variables of a ROUTINE while its steps are parsed: which are bound so far, and which have been released.
import { BUILT_IN_TYPES } from '../../kinds/index.js';
import type { Operand, Signature } from '../../model/routine.js';
import { type Field, isOutput, type Type } from '../../model/types.js';
import { shorten } from '../../model/wording.js';
import { Malformed } from '../cursor.js';
import { type Place, showPlace } from '../diagnostics.js';
import { showNode, type Token } from '../read.js';
import { parameterIndex, type Variables } from '../variables.js';

/** Holds the place of the result, which steps cannot name. */
const NAMELESS = {
  type: BUILT_IN_TYPES.get('LONG')!,
  isSized: false,
  rank: 0,
  isArgument: false,
  given: true,
  mayBeNull: false,
};

export class Locals {
  readonly variables: Variables;
  readonly bound: Field[] = [];
  /** The variables whose BIND had an error. */
  readonly broken = new Set<string>();
  private readonly releasedAt = new Map<number, Place>();
  /** For each struct that a step has built, the variables that went into it. */
  private readonly parts = new Map<number, number[]>();

  constructor(
    private readonly signature: Signature,
    after: Variables,
  ) {
    this.variables = { ...after, noun: 'variable', result: undefined, parameters: [...after.parameters, NAMELESS] };
    for (const parameter of signature.parameters) parameter.indirect = !parameter.type.number || isOutput(parameter);
    if (signature.result) signature.result.indirect = false;
  }

  fieldAt(index: number): Field {
    const { parameters } = this.signature;
    return parameters[index] ?? this.bound[index - parameters.length - 1]!;
  }

  isBound(index: number): boolean {
    return index > this.signature.parameters.length;
  }

  indexOf(token: Token): number {
    return parameterIndex(token, this.variables);
  }

  checkFresh(token: Token): void {
    if (!this.variables.parameters.some(({ name }) => name === token.text.toLowerCase())) return;
    throw new Malformed(
      token,
      `${showNode(token)} is a variable already`,
      'a variable is bound once, so choose a new name',
    );
  }

  /** `optional` tells whether it can turn out null. */
  bind(token: Token, type: Type, optional: boolean): number {
    const name = token.text.toLowerCase();
    this.bound.push({ name, type, mechanism: 'scratch', indirect: !type.number, optional, mayBeLeftOut: false });
    return this.variables.parameters.push({ ...NAMELESS, name, type, rank: type.rank, mayBeNull: optional }) - 1;
  }

  bindStruct(token: Token, type: Type, operands: (Operand | undefined)[]): number {
    const index = this.bind(token, type, false);
    const parts = operands.flatMap((operand) => (operand?.form === 'variable' ? this.reachOf(operand.variable) : []));
    this.parts.set(index, [...new Set(parts)]);
    return index;
  }

  /** The variables that native code can reach when it is given this one. */
  reachOf(index: number): number[] {
    return [index, ...(this.parts.get(index) ?? [])];
  }

  checkLive(index: number, place: Place): void {
    const release = this.releasedAt.get(index);
    if (release)
      throw new Malformed(place, `<${shorten(this.fieldAt(index).name)}> was released at ${showPlace(release)}`);
  }

  release(index: number, place: Place): void {
    const field = this.fieldAt(index);
    this.checkLive(index, place);
    if (isOutput(field)) throw new Malformed(place, `<${shorten(field.name)}> is an output, so no step can release it`);
    this.releasedAt.set(index, place);
  }
}
