// The glue that one would write by hand: koffi, and no checks. piscina's threads load it too.
import koffi from 'koffi';

const [libm, libc, own] = ['libm.so.6', 'libc.so.6', process.env.BENCH_LIBRARY].map((name) => koffi.load(name));
const sqrt = libm.func('double sqrt(double)');
const ldexp = libm.func('double ldexp(double, int)');
const frexp = libm.func('double frexp(double, void *)');
const strlen = libc.func('size_t strlen(const char *)');
const ddot = own.func('double ddot(int, const double *, const double *)');
const compute = own.func('int compute(int)');
const exponent = new Int32Array(1);

export const routines = {
  sqrt: (row) => ({ result: sqrt(row[0]) }),
  ldexp: (row) => ({ result: ldexp(row[0], row[1]) }),
  frexp: (row) => ({ result: frexp(row[0], exponent), out: { exponent: exponent[0] } }),
  strlen: (row) => ({ result: strlen(row[0]) }),
  ddot: ([x, y]) => ({ result: ddot(x.length, new Float64Array(x), new Float64Array(y)) }),
  compute: (row) => ({ result: compute(row[0]) }),
};

export default ({ name, row }) => routines[name](row);
