// Structs, complex numbers, bytes, enumerations and callbacks, as real libraries take them.
import { createHash } from 'node:crypto';
import os from 'node:os';
import zlib from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { openContext } from '../support/contexts.js';
import { expectError } from '../support/errors.js';
import { serve } from '../support/server.js';
import { fixture } from '../support/workspace.js';

let server;
beforeAll(async () => void (server = await serve([fixture('library-types')])));

async function call(name, args) {
  const reply = await server.call(name, args);
  expect(reply.status, reply.text).toBe(200);
  return reply.body;
}
const value = async (name, args) => (await call(name, args)).result;
const near = (number, digits = 11) => expect.closeTo(number, digits);
const z = (re, im) => ({ re, im });

describe('BLAS and LAPACK', () => {
  test('zgesv solves a complex system', async () => {
    // Not symmetric, so a transposed matrix would show. The columns of b are a (1, i) and a (2 - i, 3).
    const a = [
      [z(1, 1), 2],
      [z(0, -3), z(4, -1)],
    ];
    const b = [
      [z(1, 3), z(9, 1)],
      [z(1, 1), z(9, -9)],
    ];
    const about = (re, im) => z(near(re), near(im));
    expect((await call('zgesv', { a, b })).out).toEqual({
      b: [
        [about(1, 0), about(2, -1)],
        [about(0, 1), about(3, 0)],
      ],
      info: 0,
    });
  });

  test('zgesv reports a singular matrix', async () => {
    const a = [
      [1, z(0, 1)],
      [z(0, 1), -1],
    ];
    expect((await server.call('zgesv', { a, b: [[1], [1]] })).body.error).toMatchObject({
      code: 'routine-failed',
      out: { info: 2 },
    });
  });

  test.each([
    ['zdotu', z(-18, 68)],
    ['cdotc', z(70, -8)],
  ])('%s returns a complex number', async (name, product) => {
    expect(await value(name, { x: [z(1, 2), z(3, 4)], y: [z(5, 6), z(7, 8)] })).toEqual(product);
    expect(await value(name, { x: [], y: [] })).toEqual(z(0, 0));
  });

  test('lsame returns a LOGICAL', async () => {
    expect([await value('lsame', ['u', 'U']), await value('lsame', ['u', 'L'])]).toEqual([true, false]);
  });
});

describe('zlib', () => {
  const encoded = (buffer) => ({ base64: buffer.toString('base64') });
  const decoded = ({ base64 }) => Buffer.from(base64, 'base64');
  const noise = createHash('shake256', { outputLength: 300_000 }).digest();
  const prose = Buffer.from('Grüße, and the same again. '.repeat(500));
  const SAMPLES = Object.entries({ nothing: Buffer.alloc(0), prose, noise });

  test.each([{ text: '123456789' }, { hex: '313233343536373839' }, { base64: 'MTIzNDU2Nzg5' }])(
    'crc32 gives the check value of CRC-32 for %j',
    async (data) => expect(await value('crc32', { data })).toBe(0xcbf43926),
  );

  test('crc32 goes on from an earlier value, to what gzip stores', async () => {
    const crc = await value('crc32', { data: encoded(noise.subarray(0, 1001)) });
    const gzip = zlib.gzipSync(noise);
    expect(await value('crc32', { crc, data: encoded(noise.subarray(1001)) })).toBe(gzip.readUInt32LE(gzip.length - 8));
  });

  test.each(SAMPLES)('Node inflates what compress2 makes of %s', async (_, data) => {
    const { result, out } = await call('compress2', { data: encoded(data), level: 'smallest' });
    expect(result).toBe('ok');
    const packed = decoded(out.packed);
    const { buffer, engine } = zlib.inflateSync(packed, { info: true });
    expect(buffer.equals(data)).toBe(true);
    expect([packed.length, out.size]).toEqual([engine.bytesWritten, engine.bytesWritten]);
  });

  test.each(SAMPLES)('uncompress fills only what Node deflated of %s', async (_, data) => {
    expect(await call('uncompress', { size: data.length + 100, packed: encoded(zlib.deflateSync(data)) })).toEqual({
      result: 'ok',
      out: { data: encoded(data), size: data.length },
    });
  });

  test('uncompress names its failures', async () => {
    expect(await value('uncompress', { size: 10, packed: encoded(zlib.deflateSync(prose)) })).toBe('buf-error');
    expect(await value('uncompress', { size: 10, packed: { text: 'not deflated' } })).toBe('data-error');
  });

  test('a KEPT z_stream and its input last from call to call', async () => {
    const own = await openContext(server);
    const room = await own.value('new_room', 1000);
    const s = await own.value('new_stream', { next_in: encoded(prose), next_out: room, avail_out: 1000 });
    expect(await own.value('deflateinit', s, 'usual')).toBe('ok');
    expect((await own.value('read_stream', s)).next_in).toEqual(encoded(prose));
    expect(await own.value('deflate', s)).toBe('stream-end');

    const stream = await own.value('read_stream', s);
    const expected = zlib.deflateSync(prose);
    expect(stream).toMatchObject({
      next_in: { base64: '' },
      total_in: prose.length,
      avail_out: 1000 - stream.total_out,
      msg: null,
      adler: expected.readUInt32BE(expected.length - 4),
    });
    const { out } = await own.answer('read_room', room, stream.total_out);
    expect(zlib.inflateSync(decoded(out.data))).toEqual(prose);
    expect(await own.value('deflateend', s)).toBe('ok');
    await own.end();
  });
});

describe('GSL', () => {
  test('an _e function fills its result struct', async () => {
    const { result, out } = await call('gsl_sf_gamma_e', [0.5]);
    expect([result, out.y]).toEqual(['success', { val: near(Math.sqrt(Math.PI), 14), err: near(0, 13) }]);
    expect(out.y.err).toBeGreaterThan(0);
    expect(await call('gsl_sf_gamma_e', [-1])).toMatchObject({
      result: 'domain',
      out: { y: { val: { float: 'NaN' } } },
    });
  });

  test('a gsl_complex goes both ways by value', async () => {
    expect(await value('gsl_complex_mul', [{ dat: [1, 2] }, { dat: [3, 4] }])).toEqual({ dat: [-5, 10] });
  });

  test('a gsl_vector is read and written', async () => {
    const a = { data: [3, 4, 12] };
    expect(await value('gsl_blas_dnrm2', [a])).toEqual(near(13));
    expect((await call('gsl_vector_add', [a, { data: [10, 20, 30] }])).out).toEqual({ a: { data: [13, 24, 42] } });
    expectError(await server.call('gsl_vector_add', [a, { data: [1] }]), 422, { code: 'requirement-failed' });
  });

  test("a returned gsl_vector may point into an argument, or to GSL's own memory", async () => {
    expect(await value('gsl_vector_subvector', [{ data: [1, 2, 3, 4, 5] }, 1, 3])).toEqual({ data: [2, 3, 4] });
    expect(await value('gsl_vector_calloc', [3])).toEqual({ data: [0, 0, 0] });
  });

  test.each([
    ['sin', Math.PI, 2],
    ['libc.exp', 1, Math.E - 1],
  ])('a gsl_function integrates %s', async (f, b, integral) => {
    expect(await call('gsl_integration_qng', { f: { f }, a: 0, b })).toMatchObject({
      result: 'success',
      out: { integral: near(integral) },
    });
  });

  test('a root solver calls a KEPT gsl_function in later calls', async () => {
    const own = await openContext(server);
    const s = await own.value('brent');
    expect(await own.value('gsl_root_fsolver_set', s, { f: 'cos' }, 0, 3)).toBe('success');
    for (let step = 0; step < 10; step++) {
      // This would take over the function's buffer, were it not kept.
      await own.answer('gsl_blas_dnrm2', { data: [1, 2, 3] });
      expect(await own.value('gsl_root_fsolver_iterate', s)).toBe('success');
    }
    expect(await own.value('gsl_root_fsolver_root', s)).toEqual(near(Math.PI / 2));
    await own.end();
  });

  test('a VARIABLE chooses the cubic spline', async () => {
    const own = await openContext(server);
    const s = await own.value('cspline', 3);
    expect(await own.value('gsl_spline_name', s)).toBe('cspline');
    expect(await own.value('gsl_spline_init', s, [0, 1, 2], [0, 1, 0])).toBe('success');
    // The natural spline through these points is (3x - x³) / 2 from 0 to 1.
    expect(await own.value('gsl_spline_eval', s, 0.5)).toEqual(near(11 / 16));
    await own.end();
  });
});

describe('MINPACK', () => {
  test.each([1, -1])('hybrd1 finds where a line meets a circle, on the side of %i', async (sign) => {
    expect((await call('hybrd1', { equations: 'circle_and_line', x: [sign, 2 * sign] })).out).toEqual({
      x: [near(3 * sign, 8), near(4 * sign, 8)],
      f: [near(0, 7), near(0, 7)],
      info: 'converged',
    });
  });

  test('a callback can stop the solver', async () => {
    expect((await call('hybrd1', { equations: 'give_up', x: [1, 2] })).out.info).toBe('stopped');
  });

  test('a routine of another signature is refused', async () => {
    const reply = await server.call('hybrd1', { equations: 'line_residuals', x: [1, 2] });
    expectError(reply, 422, { code: 'type-mismatch', argument: 'equations', ran: false });
  });

  test('lmdif1 fits a line, with a fixed callback from a block that it USES', async () => {
    // The intercept is the mean of y, and the slope is Σty / Σt².
    expect((await call('fit_line', { x: [1, 1] })).out.x).toEqual([near(15 / 5, 6), near(8 / 10, 6)]);
  });
});

describe('libc', () => {
  test('div and ldiv return structs of one and of two registers', async () => {
    expect(await value('div', [-17, 5])).toEqual({ quot: -3, rem: -2 });
    const big = 2n ** 63n - 1n;
    expect(await value('ldiv', `[${big}, 10]`)).toEqual({ quot: { integer: String(big / 10n) }, rem: 7 });
  });

  test.each(['1970-01-01T00:00:00Z', '1969-07-20T20:17:40Z', '2400-02-29T23:59:58Z'])(
    'gmtime_r and timegm agree with Date on %s',
    async (text) => {
      const date = new Date(text);
      const tm = {
        sec: date.getUTCSeconds(),
        min: date.getUTCMinutes(),
        hour: date.getUTCHours(),
        mday: date.getUTCDate(),
        mon: date.getUTCMonth(),
        year: date.getUTCFullYear() - 1900,
        wday: date.toLocaleDateString('en', { weekday: 'long', timeZone: 'UTC' }).toLowerCase(),
        yday: Math.floor((date - Date.UTC(date.getUTCFullYear())) / 86_400_000),
        isdst: false,
        gmtoff: 0,
        zone: 'GMT',
      };
      expect(await call('gmtime_r', [date / 1000])).toEqual({ result: tm, out: { tm } });
      expect(await value('timegm', [tm])).toBe(date / 1000);
    },
  );

  test('timegm normalizes the struct that it is given', async () => {
    expect(await call('timegm', [{ year: 100, mon: 1, mday: 30 }])).toMatchObject({
      result: Date.UTC(2000, 2, 1) / 1000,
      out: { tm: { mon: 2, mday: 1, wday: 'wednesday', yday: 31 + 29 } },
    });
  });

  test('uname fills text that lies in place', async () => {
    expect((await call('uname')).out.names).toMatchObject({
      sysname: os.type(),
      nodename: os.hostname(),
      release: os.release(),
      version: os.version(),
      machine: os.machine(),
    });
  });
});
