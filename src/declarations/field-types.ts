// Works out the type of a parameter, a result or a field, from its type's name and all that stands around that.
import { arrayType, type Fitting } from '../kinds/array.js';
import { kindOf } from '../kinds/index.js';
import { type Expression, leaves } from '../model/expression.js';
import { MAX_BYTES_BY_VALUE } from '../model/limits.js';
import type { Signature } from '../model/routine.js';
import { type Fixed, isExpression, isWritable, type Mechanism, type Type, withArticle } from '../model/types.js';
import { Malformed } from './cursor.js';
import { parseSize } from './expressions.js';
import { fold } from './literals.js';
import type { ParameterSyntax } from './parameter-syntax.js';
import { keyword, type Node } from './read.js';
import type { Variables } from './variables.js';

/** Where a list of fields stands. */
export interface Setting {
  role: 'parameter' | 'result' | 'field';
  language: Signature['language'];
  /** They are a ROUTINE's, so no native function gets them as they are. */
  hasSteps?: boolean;
  variables: Variables;
  /** The fixed values of the list. */
  fixed: (Fixed | undefined)[];
}

export function mechanismOf(
  { type, sizes, mechanism }: ParameterSyntax,
  { role, language, hasSteps }: Setting,
): Mechanism {
  // In a struct, an array lies in place unless it says otherwise.
  const needsReference = sizes.length > 0 ? role !== 'field' : type.rank > 0;
  if (needsReference && mechanism?.value === 'value') {
    const what = sizes.length > 0 ? 'an array' : withArticle(type);
    throw new Malformed(
      mechanism.place,
      `${what} cannot go BY VALUE`,
      'write BY REFERENCE, or leave the mechanism out',
    );
  }
  const isFortran = role === 'parameter' && !hasSteps && language === 'fortran' && type.kind !== 'callback';
  return mechanism?.value ?? (needsReference || isFortran ? 'read-only' : 'value');
}

/** The size was measured on an argument, so a compound that disagrees is the caller's mistake. */
function isMeasured(size: Expression, fixed: Setting['fixed'], visited = new Set<number>()): boolean {
  return leaves(size).some((leaf) => {
    if (leaf.form !== 'value') return leaf.form !== 'literal';
    if (leaf.within) return true;
    if (visited.has(leaf.index)) return false;
    visited.add(leaf.index);
    const value = fixed[leaf.index];
    return isExpression(value) && isMeasured(value, fixed, visited);
  });
}

function sizeInPlace(node: Node, variables: Variables): Expression {
  const size = keyword(node) === '[' ? undefined : fold(parseSize(node, variables), node);
  if (!size) {
    const hint = 'if the field is a pointer to its elements, add BY REFERENCE';
    throw new Malformed(node, 'a field that lies in place needs constant sizes', hint);
  }
  if (size.value < 1) throw new Malformed(node, 'a field that lies in place has at least one element');
  return size;
}

function fittingOf(
  syntax: ParameterSyntax,
  element: Type,
  sizes: Type['sizes'],
  mechanism: Mechanism,
  setting: Setting,
): Fitting {
  const isExact = syntax.exactly || syntax.mechanism?.isDescriptor || setting.role === 'field' || !element.pads;
  if (isExact || sizes.length > 1 || !sizes[0] || isMeasured(sizes[0], setting.fixed)) return 'exact';
  return element.pads === 'always' || isWritable({ mechanism }) ? 'pad' : 'cut';
}

function checkDescriptor({ mechanism, sizes, type }: ParameterSyntax, { role, hasSteps }: Setting): void {
  if (!mechanism?.isDescriptor) return;
  if (role !== 'parameter' || hasSteps)
    throw new Malformed(mechanism.place, 'only a parameter of a native function can go BY DESCRIPTOR');
  if (sizes.length > 0 && type.fortranType) return;
  const hint = type.rank > 0 ? 'a string with a VMS descriptor is ASCID BY REFERENCE' : undefined;
  throw new Malformed(mechanism.place, 'BY DESCRIPTOR is for an array of numbers, complex numbers or logicals', hint);
}

export function typeOf(syntax: ParameterSyntax, mechanism: Mechanism, setting: Setting): Type {
  const { role, language, variables, hasSteps } = setting;
  const kind = kindOf(syntax.type);
  checkDescriptor(syntax, setting);
  const sizes = syntax.sizes.map((node) =>
    mechanism === 'value' ? sizeInPlace(node, variables) : keyword(node) === '[' ? null : parseSize(node, variables),
  );
  const element =
    kind.adapt?.(syntax.type, {
      isFortran: language === 'fortran' && role !== 'field' && !hasSteps,
      isWritable: isWritable({ mechanism }) || (hasSteps === true && syntax.capacity !== undefined),
      rank: sizes.length,
      size: kind.takesSize ? sizes.pop() : undefined,
      capacity: syntax.capacity && parseSize(syntax.capacity, variables),
      pointee: syntax.pointee,
      refuse(message, hint): never {
        throw new Malformed(syntax.capacity ?? syntax.place, message, hint);
      },
    }) ?? syntax.type;
  if (syntax.capacity && !element.capacity) {
    const hint = 'it follows ASCIZ BY REFERENCE READ-WRITE, say';
    throw new Malformed(syntax.capacity, 'only a writable string has a CAPACITY', hint);
  }
  if (role !== 'field' && !hasSteps && mechanism === 'value' && element.bytes! > MAX_BYTES_BY_VALUE) {
    const message = `${withArticle(element)} has ${element.bytes} bytes, and at most ${MAX_BYTES_BY_VALUE} can go by value`;
    throw new Malformed(syntax.place, message, 'if the routine takes a pointer to it, add BY REFERENCE');
  }
  if (sizes.length === 0) return element;
  const order = language === 'fortran' || syntax.mechanism?.isDescriptor ? 'column' : 'row';
  return arrayType(element, sizes, order, fittingOf(syntax, element, sizes, mechanism, setting));
}
