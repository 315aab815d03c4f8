// The process's environment variables. One routine's TZ would shift another's local times.
import koffi from 'koffi';
import { systemFunction, view } from '../protocol/libc.js';

const calloc = systemFunction('calloc', 'uint64', 'size_t', 'size_t');
const tzset = systemFunction('tzset', 'void');

const ADDRESS_BYTES = 8;
const environ = new BigUint64Array(view(Number(koffi.load(null).symbol('environ')), ADDRESS_BYTES));

export class Variables {
  /** The addresses of their texts, which libc never frees, and then a null pointer. */
  private readonly saved: Buffer;
  /** libc changes a list in place, or leaves it for a longer one. It gets one of ours, so that both can be seen. */
  private readonly list: Buffer;
  private readonly address: bigint;

  /** Notes how they stand. */
  constructor() {
    const entries: bigint[] = [];
    for (let at = environ[0]!; at && koffi.decode.uint64(at); at += BigInt(ADDRESS_BYTES)) {
      entries.push(BigInt(koffi.decode.uint64(at)));
    }
    this.saved = Buffer.from(BigUint64Array.from([...entries, 0n]).buffer);
    this.address = BigInt(calloc(1, this.saved.length));
    this.list = Buffer.from(view(Number(this.address), this.saved.length));
    this.putBack();
  }

  restore(): void {
    if (environ[0] === this.address && this.list.equals(this.saved)) return;
    this.putBack();
    tzset();
  }

  private putBack(): void {
    this.list.set(this.saved);
    environ[0] = this.address;
  }
}
