// The libraries that this worker has open, and the functions in them.
import koffi, { type LibraryHandle } from 'koffi';
import type { Library, NativeSymbol } from '../model/linker.js';
import type { Link } from '../model/routine.js';
import type { Numeric } from '../model/types.js';
import { systemFunction } from '../protocol/libc.js';

export type Callable = (...parameters: (Numeric | string | Buffer)[]) => Numeric;

const dladdr1 = systemFunction('dladdr1', 'int', 'uint64', 'void *', 'void *', 'int');
const dlopen = systemFunction('dlopen', 'uint64', 'str', 'int');

const RTLD_LAZY_NOLOAD = 0x5;
const RTLD_DL_SYMENT = 1;
const SYMBOL_INFO_OFFSET = 4;
/** Of ELF's symbol types: object, common and thread-local. */
const DATA_SYMBOL_TYPES = [1, 5, 6];
const SYSTEM_LIBRARY = /(?:^|\/)(?:lib[cm]\.so|lib[cm]-[\d.]+\.so|ld-linux|linux-vdso)[^/]*$/;

export class Libraries {
  private readonly opened: { file: string; handle: LibraryHandle }[] = [];

  open({ file, global, deep }: Library): number {
    return this.opened.push({ file, handle: koffi.load(file, { global, deep }) }) - 1;
  }

  has({ library, symbol }: Link): boolean {
    return this.addressOf({ library, symbol }) !== undefined;
  }

  describe(link: Link): NativeSymbol | undefined {
    const address = this.addressOf(link);
    if (address === undefined) return undefined;
    const [info, entry] = [new BigUint64Array(4), new BigUint64Array(1)];
    // Only thread-local data lies outside every library.
    if (dladdr1(address, info, entry, RTLD_DL_SYMENT) === 0) return { address, isFunction: false, own: false };
    const symbolType = entry[0] ? koffi.decode.uint8(entry[0] + BigInt(SYMBOL_INFO_OFFSET)) & 0xf : -1;
    const home = koffi.decode.string(info[0]);
    const isHome = dlopen(home, RTLD_LAZY_NOLOAD) === dlopen(this.opened[link.library]!.file, RTLD_LAZY_NOLOAD);
    return { address, isFunction: !DATA_SYMBOL_TYPES.includes(symbolType), own: isHome && !SYSTEM_LIBRARY.test(home) };
  }

  bind({ library, symbol }: Link, result: string, parameters: readonly string[]): Callable {
    return this.opened[library]!.handle.func(symbol, result, [...parameters]);
  }

  private addressOf({ library, symbol }: Link): number | undefined {
    try {
      return Number(this.opened[library]!.handle.symbol(symbol));
    } catch {
      return undefined; // koffi has no way to ask without throwing.
    }
  }
}
