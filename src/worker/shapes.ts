// Prints scalars, arrays and matrices, whatever their elements are.
import type { JsonWriter } from '../values/json-writer.js';

export interface Shape {
  rank: number;
  rows: number;
  columns: number;
  /** The elements from one row to the next, and from one column to the next. */
  rowStep: number;
  columnStep: number;
}

export function shapeOf(rank: number, rows: number, columns: number, columnMajor: boolean): Shape {
  return { rank, rows, columns, rowStep: columnMajor ? 1 : columns, columnStep: columnMajor ? rows : 1 };
}

export function printShape(shape: Shape, out: JsonWriter, printElement: (index: number) => void): void {
  const { rank, rows, columns, rowStep, columnStep } = shape;
  if (rank === 0) printElement(0);
  else if (rank === 1) out.list(rows, printElement);
  else out.list(rows, (row) => out.list(columns, (column) => printElement(row * rowStep + column * columnStep)));
}
