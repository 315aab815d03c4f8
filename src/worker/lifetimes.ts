// What a call does to the handles of its context: those that it may make, and those that it ends.
import { Failure } from '../model/errors.js';
import { type Datum, isOutput, type Routine } from '../model/routine.js';
import type { Numeric } from '../model/types.js';
import type { Slot } from '../values/slot.js';
import type { Handles } from './handles.js';
import type { ResultPrinter } from './outputs.js';

/** An atom may turn out to be a pointer. */
function mayHoldAddress({ type }: Datum): boolean {
  return type === 'POINTER' || type === 'ATOM';
}

export class Lifetimes {
  constructor(
    private readonly routine: Routine,
    private readonly result: ResultPrinter | undefined,
    private readonly handles: Handles,
  ) {}

  /** Refuses the call if it is unsafe or past the limit, and gives the addresses to release after it. */
  check(slots: Slot[]): Set<Numeric> {
    const { parameters, result } = this.routine;
    const releasing = this.releasedBy(slots);
    let wanted = result && mayHoldAddress(result) ? this.result!.expectedCount(slots) : 0;
    parameters.forEach((parameter, position) => {
      if (isOutput(parameter) && mayHoldAddress(parameter) && !slots[position]!.absent) wanted += slots[position]!.rows;
    });
    this.handles.checkRoom(wanted, releasing);
    return releasing;
  }

  private releasedBy(slots: Slot[]): Set<Numeric> {
    const addresses = new Set<Numeric>();
    for (const position of this.routine.releases) {
      const { name: argument, kind } = this.routine.parameters[position]!;
      const { items, value, rows } = slots[position]!;
      (items?.slice(0, rows) ?? [value]).forEach((token, at) => {
        if (token === null) return;
        const site = { argument, index: items && at };
        const address = this.handles.addressOf(token as string, kind, site);
        if (addresses.has(address))
          throw new Failure('stale-handle', `the call would release a handle in ${argument} twice`, site);
        addresses.add(address);
      });
    }
    return addresses;
  }
}
