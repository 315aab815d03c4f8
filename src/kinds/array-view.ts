// An array in native memory, as expressions see it.
import type { Memory } from '../model/memory.js';
import type { Sequence } from '../model/sequence.js';
import type { Codec } from './kind.js';
import type { Extent } from './plan.js';
import { countOf, type Order, stridesOf } from './shapes.js';

/** It follows its extent, so it is shortened with that. */
export class ArrayView implements Sequence<unknown> {
  private strides: number[] | undefined = undefined;

  constructor(
    private readonly element: Codec,
    private readonly step: number,
    private readonly order: Order,
    private readonly memory: Memory,
    private readonly offset: number,
    private readonly extent: Extent,
  ) {}

  get count(): number {
    return countOf(this.extent.shown);
  }

  size(axis: number): number {
    return this.extent.shown[axis]!;
  }

  at(index: number): unknown {
    const { shape, shown } = this.extent;
    const strides = (this.strides ??= stridesOf(shape, this.order));
    let position = 0;
    for (let axis = shown.length - 1, rest = index; axis >= 0; rest = Math.floor(rest / shown[axis--]!))
      position += (rest % shown[axis]!) * strides[axis]!;
    return this.element.load!(this.memory, this.offset + position * this.step);
  }
}
