// Finds the handles that a caller must not send twice, since one would be used after the other's release.
import type { Routine } from '../../model/routine.js';
import { elementOf, isOutput } from '../../model/types.js';
import { variablesOf } from './operands.js';

/** The positions of two parameters. */
export interface Outliving {
  released: number;
  used: number;
}

export function outlivingIn({ parameters, releases, body }: Routine): Outliving[] {
  const { steps, returned } = body!;
  const uses = [...steps.map((step) => ('operands' in step ? step.operands : [])), [returned]].map((operands) =>
    operands.flatMap(variablesOf),
  );
  return releases.flatMap((released) => {
    const at = steps.findIndex(
      (step) =>
        step.form === 'call' && step.callee.releases.some((each) => variablesOf(step.operands[each])[0] === released),
    );
    const later = new Set(uses.slice(at + 1).flat());
    return parameters.flatMap((field, used) =>
      used !== released && elementOf(field.type).kind === 'pointer' && (later.has(used) || isOutput(field))
        ? { released, used }
        : [],
    );
  });
}
