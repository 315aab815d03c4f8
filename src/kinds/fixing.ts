// The values that declarations give: fixed ones, and defaults.
import { Failure, InputError } from '../model/errors.js';
import { compileExpression } from '../model/evaluate.js';
import { showExpression } from '../model/expression.js';
import { Memory } from '../model/memory.js';
import { linkKey } from '../model/routine.js';
import { type Field, type Fixed, isExpression, type Linked } from '../model/types.js';
import type { Codec, Compiler } from './kind.js';
import { Misfit } from './misfit.js';
import type { Path, Slot } from './plan.js';

/** The server has met a number that only a worker can read, so it can check no further. */
export class OnlyWorkerKnows extends InputError {}

/** A variable is read for each call, since an earlier one may have set it. */
function compileVariable(
  { type }: Field,
  variable: Linked,
  codec: Codec,
  { routine, native }: Compiler,
): () => unknown {
  if (native) {
    // A struct that is only returned has no link, and never comes to use one.
    const link = routine.links.get(linkKey(variable))!;
    return () => codec.load!(new Memory(native.copy(native.addressOf(link), type.bytes!)), 0);
  }
  return () => {
    if (type.number) throw new OnlyWorkerKnows(variable.target);
    return codec.blank;
  };
}

export function compileFixed(
  field: Field,
  fixed: Fixed,
  codec: Codec,
  compiler: Compiler,
): (slots: Slot[], path?: Path) => unknown {
  if (fixed.form === 'variable') return compileVariable(field, fixed, codec, compiler);
  const evaluate = isExpression(fixed)
    ? compileExpression(fixed)
    : (): string => (fixed.form === 'text' ? fixed.text : fixed.target);
  const label = isExpression(fixed) ? `${field.name} = ${showExpression(fixed)}` : field.name;
  return (slots, path) => {
    const value = evaluate(slots);
    try {
      return codec.fromFixed!(value, fixed);
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      const site = path?.depth ? path.site : undefined;
      const message = `${site ? `${site.label}.` : ''}${label} is ${value}, but ${error.message}`;
      throw new Failure(error.code, message, { argument: site?.argument, index: site?.index });
    }
  };
}
