// Checks that a variable has the sizes of the parameter or the field for which a step passes it.
import { elementOf, type Field, sizesOf } from '../model/types.js';
import { count } from '../model/wording.js';
import type { ArrayType } from './array.js';
import type { Extent, Plan, Slot } from './plan.js';
import { countOf } from './shapes.js';
import { Size } from './size.js';

/** Gives the extent that the variable has as this field. */
export type Agreement = (variable: Extent | undefined, slots: Slot[], plan: Plan) => Extent | undefined;

export function compileAgreement({ type }: Field): Agreement {
  const sizes = sizesOf(type).map((size) => new Size(size));
  const { capacity } = elementOf(type);
  const room = capacity && new Size(capacity, 'capacity');
  const outermost = (type as ArrayType).order === 'column' ? type.rank - 1 : 0;
  return (variable, slots, plan) => {
    if (!variable) return undefined;
    const { shape, shown, element } = variable;
    const [needed, has] = [room?.before(slots, plan) ?? 0, (element ?? variable).shape[0]!];
    if (has < needed) throw plan.failure('too-long', `has a capacity of ${needed}, but was given room for ${has}`);
    if (sizes.length === 0) return variable;
    const actual = sizes.length > shown.length ? [...shown, has] : shown;
    const wanted = sizes.map((size, axis) => size.before(slots, plan, actual[axis]));
    if (wanted.some((size, axis) => size !== actual[axis])) {
      const [only] = sizes;
      const mismatch =
        sizes.length === 1
          ? `has ${count(actual[0]!, 'element')}, but must have ${only!.show(wanted[0]!)}`
          : `is ${actual.join(' by ')}, but must be ${wanted.join(' by ')}`;
      throw plan.failure('wrong-shape', mismatch);
    }
    if (shown.some((size, axis) => axis !== outermost && size !== shape[axis]) && countOf(shown) > 0)
      throw plan.failure('wrong-shape', 'was shortened by an earlier step, which left gaps between its elements');
    return { ...variable, shape: shown };
  };
}
