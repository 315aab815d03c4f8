// What a call does to the handles of its context: those that it may make, and those that it ends.
import { Elements } from '../kinds/elements.js';
import type { FieldCodec } from '../kinds/field.js';
import { type Extent, failureAt, type Site, type Slot } from '../kinds/plan.js';
import type { Pointer, PointerType } from '../kinds/pointer.js';
import { countOf } from '../kinds/shapes.js';
import type { Numeric } from '../model/numbers.js';
import type { Signature } from '../model/routine.js';
import { elementOf, isOutput, type Type } from '../model/types.js';
import type { Handles } from './handles.js';

function handlesIn(type: Type, extent: Extent | undefined): number {
  return type.element && extent ? countOf(extent.shape) * type.element.handles : type.handles;
}

export class Lifetimes {
  constructor(
    private readonly routine: Signature,
    private readonly result: FieldCodec | undefined,
    private readonly handles: Handles,
  ) {}

  /** Refuses the call if it is unsafe or past the limit, and gives the addresses to release after it. */
  check(slots: Slot[]): Set<Numeric> {
    const { result } = this;
    const releasing = this.releasedBy(slots);
    let wanted = 0;
    if (result?.field.type.handles) {
      // As many as if the routine changed no size, and at least one in case it does.
      const extent = this.routine.body ? undefined : result.codec.measure?.(slots, undefined, Infinity);
      wanted = Math.max(1, handlesIn(result.field.type, extent));
    }
    this.routine.parameters.forEach((parameter, index) => {
      const { absent, extent } = slots[index]!;
      if (isOutput(parameter) && !absent) wanted += handlesIn(parameter.type, extent);
    });
    this.handles.checkRoom(wanted, releasing);
    return releasing;
  }

  /** For a ROUTINE, which may still use one parameter after it has released another. */
  checkDistinct(slots: Slot[], released: number, used: number): void {
    const ended = new Set(this.sentIn(slots, released).map(({ address }) => address));
    const { site } = this.sentIn(slots, used).find(({ address }) => ended.has(address)) ?? {};
    if (!site) return;
    const { name } = this.routine.parameters[released]!;
    throw failureAt(site, 'stale-handle', `${site.label} is also sent as ${name}, which is released before its use`);
  }

  private releasedBy(slots: Slot[]): Set<Numeric> {
    const addresses = new Set<Numeric>();
    for (const index of this.routine.releases) {
      for (const { address, site } of this.sentIn(slots, index)) {
        if (addresses.has(address))
          throw failureAt(site, 'stale-handle', `the call would release a handle in ${site.argument} twice`);
        addresses.add(address);
      }
    }
    return addresses;
  }

  private sentIn(slots: Slot[], index: number): { address: Numeric; site: Site }[] {
    const { pointee }: PointerType = elementOf(this.routine.parameters[index]!.type);
    const { value, extent } = slots[index]!;
    const pointers = value instanceof Elements ? (value.items?.slice(0, countOf(extent!.shape)) ?? []) : [value];
    return (pointers as Pointer[]).flatMap((handle) =>
      typeof handle === 'object' ? { address: this.handles.addressOf(handle, pointee), site: handle.site } : [],
    );
  }
}
