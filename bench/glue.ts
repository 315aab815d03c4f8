// The glue that one would write by hand: koffi, and no checks. piscina's threads load it too.
import koffi from 'koffi';

/** Takes a row of arguments, and trusts it to be of the type that it names. */
type Glue = (row: never) => object;
type Native<Arguments extends unknown[]> = (...values: Arguments) => number;

const libm = koffi.load('libm.so.6');
const libc = koffi.load('libc.so.6');
const own = koffi.load(process.env.BENCH_LIBRARY!);
const sqrt: Native<[number]> = libm.func('double sqrt(double)');
const ldexp: Native<[number, number]> = libm.func('double ldexp(double, int)');
const frexp: Native<[number, Int32Array]> = libm.func('double frexp(double, void *)');
const strlen: Native<[string]> = libc.func('size_t strlen(const char *)');
const ddot: Native<[number, Float64Array, Float64Array]> = own.func('double ddot(int, const double *, const double *)');
const compute: Native<[number]> = own.func('int compute(int)');
koffi.struct('point', { x: 'double', y: 'double' });
const rotate: (point: object) => object = own.func('point rotate(point)');
const hash: Native<[Buffer, number]> = own.func('uint32_t hash(const void *, unsigned long)');
const exponent = new Int32Array(1);

export const routines: Record<string, Glue> = {
  sqrt: (row: [number]) => ({ result: sqrt(row[0]) }),
  ldexp: (row: [number, number]) => ({ result: ldexp(row[0], row[1]) }),
  frexp: (row: [number]) => ({ result: frexp(row[0], exponent), out: { exponent: exponent[0] } }),
  strlen: (row: [string]) => ({ result: strlen(row[0]) }),
  ddot: ([x, y]: [number[], number[]]) => ({ result: ddot(x.length, new Float64Array(x), new Float64Array(y)) }),
  rotate: (row: [object]) => ({ result: rotate(row[0]) }),
  hash(row: [{ base64: string }]) {
    const data = Buffer.from(row[0].base64, 'base64');
    return { result: hash(data, data.length) };
  },
  compute: (row: [number]) => ({ result: compute(row[0]) }),
};

export default ({ name, row }: { name: string; row: never }): object => routines[name]!(row);
