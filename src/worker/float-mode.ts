// Keeps a routine's floating-point mode to itself. A changed rounding, or the flush to zero that a library
// built with -ffast-math turns on as it loads, would bend every number that this worker reads, computes or prints.
import { systemFunction } from '../protocol/libc.js';

const fegetenv = systemFunction('fegetenv', 'int', 'void *');
const fesetenv = systemFunction('fesetenv', 'int', 'void *');

// Larger than fenv_t on every supported processor.
const ENVIRONMENT_BYTES = 64;
// In memory, so that the compiler cannot work the sums out beforehand.
const PROBES = Float64Array.of(2 ** -60, Number.MIN_VALUE);

const standard = Buffer.alloc(ENVIRONMENT_BYTES);
fegetenv(standard);

function isStandard(): boolean {
  return 1 + PROBES[0]! === 1 && 1 - PROBES[0]! === 1 && PROBES[1]! + PROBES[1]! > 0;
}

export function restoreStandardMode(): void {
  if (!isStandard()) fesetenv(standard);
}

export class FloatMode {
  private chosen?: Buffer;

  /** In a context, the mode that a routine sets is state, and holds for the routines that follow. */
  constructor(private readonly lasts: boolean) {}

  beforeCall(): void {
    if (this.chosen) fesetenv(this.chosen);
    this.chosen = undefined;
  }

  afterCall(): void {
    if (isStandard()) return;
    if (this.lasts) fegetenv((this.chosen = Buffer.alloc(ENVIRONMENT_BYTES)));
    fesetenv(standard);
  }
}
