// A routine as callers see it: what they send and get, without the hidden parameters.
import { kindOf, shownDefault } from '../kinds/index.js';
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
    form: type.form,
    ...kindOf(element).describe?.(element, describeField),
    sizes: sizes.length > 0 ? sizes : undefined,
  };
}

function describeField(field: Field): object {
  return {
    name: field.name,
    ...describeType(field.type),
    direction: isArgument(field) ? undefined : 'out',
    optional: isArgument(field) ? field.mayBeLeftOut : undefined,
    default: shownDefault(field),
  };
}

function describeParameter(parameter: Field): object {
  return {
    ...describeField(parameter),
    direction: !isArgument(parameter) ? 'out' : isOutput(parameter) ? 'in-out' : 'in',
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
