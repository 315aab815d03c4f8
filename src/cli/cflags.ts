// routined cflags: what a C compiler needs to build a routine that uses atoms.
import { packagePath } from '../model/product.js';

export function cflags(): void {
  console.log(`-I${packagePath('include')}`);
}
