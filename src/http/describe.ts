// A routine as callers see it: what they send and get, without the hidden parameters.
import { showExpression } from '../model/expression.js';
import { type Datum, isArgument, isOutput, mayBeLeftOut, needsContext, type Routine } from '../model/routine.js';

function describeDatum({ type, kind, sizes }: Datum, routine: Routine): object {
  const shown = sizes.map(
    (size) => size && (size.form === 'literal' ? Number(size.value) : showExpression(size, routine)),
  );
  return { type, kind, sizes: shown.length > 0 ? shown : undefined };
}

export function describeRoutine(routine: Routine): object {
  const { name, description, declaration, result, pure, language, setsErrno, entryBlock, timeout } = routine;
  const parameters = routine.parameters
    .filter((parameter) => isArgument(parameter) || isOutput(parameter))
    .map((parameter) => ({
      name: parameter.name,
      ...describeDatum(parameter, routine),
      direction: !isArgument(parameter) ? 'out' : isOutput(parameter) ? 'in-out' : 'in',
      optional: isArgument(parameter) ? mayBeLeftOut(parameter) : undefined,
    }));
  return {
    name,
    description,
    declaration,
    parameters,
    result: result ? { name: result.name, ...describeDatum(result, routine) } : null,
    traits: { pure, stateful: needsContext(routine), entryBlock, language, setsErrno, timeout },
  };
}
