// Works out how much room each array and string gets, and fits what was sent into it.
import { Failure } from '../model/errors.js';
import { type Expression, leaves, showExpression } from '../model/expression.js';
import { isArgument, type Parameter, type Routine } from '../model/routine.js';
import { type StringType, TYPES } from '../model/types.js';
import { count } from '../model/wording.js';
import { compileExpression } from './evaluate.js';
import type { Plan, Slot } from './slot.js';
import type { Utf8 } from './utf8.js';

export type Step = (plan: Plan) => void;

/** The size was measured on an argument, so a compound that disagrees is the caller's mistake. */
function isMeasured(size: Expression, routine: Routine, visited = new Set<number>()): boolean {
  return leaves(size).some((leaf) => {
    if (leaf.form !== 'parameter') return leaf.form === 'length' || leaf.form === 'columns';
    if (visited.has(leaf.index)) return false;
    visited.add(leaf.index);
    const { fixed } = routine.parameters[leaf.index]!;
    return typeof fixed === 'object' && isMeasured(fixed, routine, visited);
  });
}

/** The argument to blame for a bad size is the one that gave it, where there is just one. */
function compileSize(size: Expression, what: string, { name }: Parameter, routine: Routine): (slots: Slot[]) => number {
  const evaluate = compileExpression(size, routine);
  const source = size.form === 'parameter' ? routine.parameters[size.index] : undefined;
  const argument = source && isArgument(source) ? source.name : name;
  return (slots) => {
    const value = evaluate(slots);
    if (value >= 0) return Number(value);
    const message = `${showExpression(size, routine)} is ${value}, but as the ${what} of ${name} it cannot be negative`;
    throw new Failure('out-of-range', message, { argument });
  };
}

/** The elements of a matrix. Rows without columns still take room in a reply. */
export function elementCount(rows: number, columns: number): number {
  return rows === 0 ? 0 : rows * Math.max(1, columns);
}

function fitArray(parameter: Parameter, position: number, routine: Routine): Step {
  const { name: argument, sizes } = parameter;
  const size = sizes[0] ? compileSize(sizes[0], 'size', parameter, routine) : undefined;
  const exact = sizes[0] ? isMeasured(sizes[0], routine) : true;
  const origin = sizes[0] && sizes[0].form !== 'literal' ? `${showExpression(sizes[0], routine)} = ` : '';
  // Padding would hand null pointers to a routine that takes only live handles. One that may write them expects blanks.
  const mayPad = parameter.kind === undefined || parameter.mechanism !== 'read-only';
  return (plan) => {
    const slot = plan.slots[position]!;
    const rows = (slot.rows = size ? size(plan.slots) : slot.length);
    plan.elements += rows;
    if (!slot.given || slot.length === rows) return;
    const sent = `${argument} has ${count(slot.length, 'element')}`;
    if (exact || (slot.length < rows && !mayPad)) {
      throw new Failure('wrong-shape', `${sent}, but must have ${origin}${rows}`, {
        argument,
      });
    }
    const [code, verb] = slot.length < rows ? (['padded', 'padded'] as const) : (['truncated', 'cut'] as const);
    plan.warnings.push({ code, argument, message: `${sent}, and was ${verb} to its declared size of ${rows}` });
  };
}

function fitMatrix(parameter: Parameter, position: number, routine: Routine): Step {
  const [height, width] = parameter.sizes.map((size) => size && compileSize(size, 'size', parameter, routine));
  return (plan) => {
    const slot = plan.slots[position]!;
    const rows = (slot.rows = height ? height(plan.slots) : slot.length);
    const columns = (slot.columns = width ? width(plan.slots) : slot.sentColumns);
    plan.elements += elementCount(rows, columns);
    if (!slot.given || (slot.length === rows && (rows === 0 || slot.sentColumns === columns))) return;
    const message = `${parameter.name} is ${slot.length} by ${slot.sentColumns}, but must be ${rows} by ${columns}`;
    throw new Failure('wrong-shape', message, { argument: parameter.name });
  };
}

export function textsOf(slot: Slot, { sizes }: Parameter): Utf8[] {
  return (sizes.length === 0 ? [slot.value] : (slot.items?.slice(0, slot.rows) ?? [])) as Utf8[];
}

function fitWritableStrings(parameter: Parameter, position: number, routine: Routine): Step {
  const { name: argument, sizes } = parameter;
  const capacityOf = compileSize(parameter.capacity!, 'capacity', parameter, routine);
  const { maxBytes } = TYPES[parameter.type] as StringType;
  return (plan) => {
    const slot = plan.slots[position]!;
    const capacity = (slot.capacity = capacityOf(plan.slots));
    if (capacity > maxBytes) {
      const message = `the capacity of ${argument} is ${capacity}, but an ASCID holds at most ${maxBytes} bytes`;
      throw new Failure('out-of-range', message, { argument });
    }
    plan.elements += slot.rows * capacity;
    textsOf(slot, parameter).forEach(({ length: bytes }, at) => {
      if (bytes <= capacity) return;
      const index = sizes.length > 0 ? at : undefined;
      const label = index === undefined ? argument : `${argument}[${index}]`;
      throw new Failure('too-long', `${label} is ${bytes} bytes long, but its buffer holds ${capacity}`, {
        argument,
        index,
      });
    });
  };
}

/** Fortran gives all the strings of an array one length. */
function fitFortranStrings(parameter: Parameter, position: number): Step {
  return (plan) => {
    const slot = plan.slots[position]!;
    slot.capacity = textsOf(slot, parameter).reduce((longest, text) => Math.max(longest, text.length), 0);
    if (parameter.sizes.length > 0) plan.elements += slot.rows * slot.capacity;
  };
}

export function sizingSteps(routine: Routine): Step[] {
  return routine.parameters.flatMap((parameter, position) => {
    const fitters: (typeof fitArray)[] = [];
    if (parameter.sizes.length > 0) fitters.push(parameter.sizes.length === 1 ? fitArray : fitMatrix);
    if (parameter.capacity) fitters.push(fitWritableStrings);
    else if (routine.language === 'fortran' && TYPES[parameter.type].family === 'string')
      fitters.push(fitFortranStrings);
    return fitters.map((fitter): Step => {
      const step = fitter(parameter, position, routine);
      return (plan) => (plan.slots[position]!.absent ? undefined : step(plan));
    });
  });
}
