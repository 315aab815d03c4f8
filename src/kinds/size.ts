// One declared size, before a call and after it.
import { Failure } from '../model/errors.js';
import { compileExpression, type Evaluator } from '../model/evaluate.js';
import { type Expression, showExpression } from '../model/expression.js';
import type { Plan, Slot } from './plan.js';

export class Size {
  private readonly evaluate: Evaluator | undefined;

  /** `null` stands for `[]`. */
  constructor(
    private readonly expression: Expression | null,
    private readonly what = 'size',
  ) {
    this.evaluate = expression ? compileExpression(expression) : undefined;
  }

  before(slots: Slot[], { path }: Plan, sent = 0): number {
    const value = this.evaluate ? this.evaluate(slots) : sent;
    if (value >= 0) return Number(value);
    const size = this.expression!;
    // The argument to blame is the one that gave the size, where there is just one.
    const argument = path.depth === 1 && size.form === 'value' && size.isArgument ? size.name : path.argument;
    const message = `${showExpression(size)} is ${value}, but as the ${this.what} of ${path.label} it cannot be negative`;
    throw new Failure('out-of-range', message, { argument });
  }

  /** Where the fields no longer tell, it is what was allocated. */
  after(slots: Slot[], allocated: number | undefined): number {
    const value = this.evaluate ? Number(this.evaluate(slots)) : NaN;
    if (!Number.isNaN(value)) return Math.max(0, value);
    if (allocated !== undefined) return allocated;
    throw new Failure('routine-failed', 'the routine pointed a field at other memory, whose size no field gives');
  }

  /** For a message: `n = 3`, or `3`. */
  show(value: number): string {
    const { expression } = this;
    return expression && expression.form !== 'literal' ? `${showExpression(expression)} = ${value}` : String(value);
  }
}
