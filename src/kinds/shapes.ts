// The arithmetic of arrays with several sizes.

export type Order = 'row' | 'column';

export function countOf(shape: number[]): number {
  let count = 1;
  // Stopping at a zero keeps it from meeting an infinity.
  for (const size of shape) if (size === 0 || (count *= size) === 0) return 0;
  return count;
}

/** The elements, or the innermost lists if they are empty: those still take room in a reply. */
export function weightOf(shape: number[]): number {
  const empty = shape.indexOf(0);
  return empty === 0 ? 0 : countOf(empty < 0 ? shape : shape.slice(0, empty));
}

/** For each axis, the elements from one index to the next. */
export function stridesOf(shape: number[], order: Order): number[] {
  return shape.map((_, axis) => countOf(order === 'row' ? shape.slice(axis + 1) : shape.slice(0, axis)));
}

/** Goes through the elements in the order in which JSON lists them. `position` is where each lies in memory. */
export function forEachElement(shape: number[], order: Order, visit: (position: number, index: number) => void): void {
  const count = countOf(shape);
  if (order === 'row' || count === 0) {
    for (let index = 0; index < count; index++) visit(index, index);
    return;
  }
  const strides = stridesOf(shape, order);
  let index = 0;
  function walk(axis: number, start: number): void {
    for (let at = 0, position = start; at < shape[axis]!; at++, position += strides[axis]!) {
      if (axis === shape.length - 1) visit(position, index++);
      else walk(axis + 1, position);
    }
  }
  walk(0, 0);
}
