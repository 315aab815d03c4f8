// Callers know nothing of a step's parameters, so its failure names the argument behind one, if there is one.
import { Failure } from '../../model/errors.js';
import type { Operand } from '../../model/routine.js';
import { type Field, isArgument } from '../../model/types.js';
import { variablesOf } from './operands.js';

/** Takes what a step threw, and gives what the ROUTINE throws. */
export type Blame = (error: unknown) => unknown;

/** `targets` are what the operands are for, and `where` ends the message. */
export function compileBlame(
  where: string,
  targets: Field[],
  operands: (Operand | undefined)[],
  variables: Field[],
): Blame {
  return (error) => {
    if (!(error instanceof Failure)) return error;
    const { code, message, details } = error;
    const operand = operands[targets.findIndex(({ name }) => name === details.argument)];
    const positions = [...new Set(variablesOf(operand))];
    const variable = positions.length === 1 ? variables[positions[0]!] : undefined;
    // The message about a converted or missing value has the variable's name already.
    const isRenamed = operand?.form !== 'value' && code !== 'missing-argument' && variable?.name !== details.argument;
    const renaming = variable && isRenamed && details.argument ? `, where ${details.argument} is ${variable.name}` : '';
    const argument = variable && isArgument(variable) ? variable.name : undefined;
    return new Failure(code, message + where + renaming, { ...details, argument });
  };
}
