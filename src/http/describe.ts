// A routine as callers see it: what they send and get, without the hidden parameters.
import { kindOf } from '../kinds/index.js';
import { showExpression } from '../model/expression.js';
import { needsContext, type Routine } from '../model/routine.js';
import { elementOf, type Field, isArgument, isOutput, sizesOf, type Type } from '../model/types.js';

function describeType(type: Type): object {
  const sizes = sizesOf(type).map(
    (size) => size && (size.form === 'literal' ? Number(size.value) : showExpression(size)),
  );
  const element = elementOf(type);
  return {
    type: type.name,
    ...kindOf(element).describe?.(element, describeParameter),
    sizes: sizes.length > 0 ? sizes : undefined,
  };
}

function describeParameter(parameter: Field): object {
  return {
    name: parameter.name,
    ...describeType(parameter.type),
    direction: !isArgument(parameter) ? 'out' : isOutput(parameter) ? 'in-out' : 'in',
    optional: isArgument(parameter) ? parameter.mayBeLeftOut : undefined,
  };
}

export function describeRoutine(routine: Routine): object {
  const { name, description, declaration, result, pure, language, setsErrno, entryBlock, timeout } = routine;
  return {
    name,
    description,
    declaration,
    parameters: routine.parameters.filter((each) => isArgument(each) || isOutput(each)).map(describeParameter),
    result: result ? { name: result.name || undefined, ...describeType(result.type) } : null,
    traits: { pure, stateful: needsContext(routine), entryBlock, language, setsErrno, timeout },
  };
}
