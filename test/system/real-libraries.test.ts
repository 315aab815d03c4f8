// Libraries that keep their state behind pointers.
import { beforeAll, expect, test } from 'vitest';
import { openContext, pipeline } from '../support/contexts.js';
import { expectError } from '../support/errors.js';
import { range } from '../support/load.js';
import { serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';

const DECLARATIONS = `
(declaration-block random)
(library |libgsl.so.28| |libgsl.so.27| |libgsl.so.25| |libgsl.so|)
(external-routine gsl_rng_env_setup (returns pointer to rng-type))
(external-routine gsl_rng_alloc (accepts <type> pointer to rng-type) (returns pointer to rng))
(external-routine gsl_rng_clone (accepts <r> pointer to rng) (returns pointer to rng))
(external-routine gsl_rng_name (accepts <r> pointer to rng) (returns asciz))
(external-routine gsl_rng_set (accepts <r> pointer to rng <seed> unsigned-long))
(external-routine gsl_rng_get (accepts <r> pointer to rng) (returns unsigned-long))
(external-routine gsl_rng_free (accepts <r> pointer to rng) (releases <r>))
(end-block random)

(declaration-block sqlite)
(library |libsqlite3.so.0|)
(external-routine sqlite3_open (accepts <file> asciz <db> pointer to db by reference write-only) (returns int))
(external-routine sqlite3_prepare_v2
  (accepts <db> pointer to db <sql> asciz <bytes> int = -1
           <s> pointer to statement by reference write-only <tail> pointer = 0)
  (returns int))
(external-routine sqlite3_bind_int64 (accepts <s> pointer to statement <at> int <value> long) (returns int))
(external-routine sqlite3_step (accepts <s> pointer to statement) (returns int))
(external-routine sqlite3_column_int64 (accepts <s> pointer to statement <at> int) (returns long))
(external-routine sqlite3_column_double (accepts <s> pointer to statement <at> int) (returns double-float))
(external-routine sqlite3_column_text (accepts <s> pointer to statement <at> int) (returns asciz))
(external-routine sqlite3_db_handle (accepts <s> pointer to statement) (returns pointer to db))
(external-routine sqlite3_errmsg (accepts <db> pointer to db) (returns asciz))
(external-routine sqlite3_finalize (accepts <s> pointer to statement) (returns int) (releases <s>))
(external-routine sqlite3_close (accepts <db> pointer to db) (returns int) (releases <db>))
(end-block sqlite)`;

let server;
beforeAll(
  async () =>
    void (server = await serve([workspace({ 'real.rul': DECLARATIONS })], { env: { GSL_RNG_TYPE: 'mt19937' } })),
);

async function generator(seed) {
  const own = await openContext(server);
  const r = await own.value('gsl_rng_alloc', await own.value('gsl_rng_env_setup'));
  await own.answer('gsl_rng_set', r, seed);
  return { ...own, r };
}

test('GSL: one seed gives the stream of MT19937 in two interleaved contexts', async () => {
  const [a, b] = await Promise.all([generator(5489), generator(5489)]);
  expect(await a.value('gsl_rng_name', a.r)).toBe('mt19937');
  for (const expected of [3499211612, 581869302, 3890346734, 3586334585, 545404204])
    for (const each of [a, b]) expect(await each.value('gsl_rng_get', each.r)).toBe(expected);

  // The C++ standard requires this of the 10,000th output of std::mt19937, whose default seed is 5489.
  const rest = [];
  for (let round = 0; round < 5; round++)
    rest.push(
      ...(await pipeline(
        server,
        range(1999).map(() => a.step('gsl_rng_get', a.r)),
      )),
    );
  expect(rest.at(-1).body).toEqual({ result: 4123659995 });

  const clone = await b.value('gsl_rng_clone', b.r);
  await b.answer('gsl_rng_free', b.r);
  expect(await b.value('gsl_rng_get', clone)).toBe(rest[0].body.result);
  for (const r of [a.r, b.r]) expectError(await b.call('gsl_rng_get', r), 410, { code: 'stale-handle' });
  expectError(await b.call('gsl_rng_free', await b.value('gsl_rng_env_setup')), 422, { code: 'type-mismatch' });
});

test('SQLite: open, prepare, step, read, finalize and close', async () => {
  const [OK, ERROR, ROW, DONE] = [0, 1, 100, 101];
  const { answer, value, call } = await openContext(server);
  const {
    result,
    out: { db },
  } = await answer('sqlite3_open', ':memory:');
  expect(result).toBe(OK);
  const prepare = async (sql) => (await answer('sqlite3_prepare_v2', db, sql)).out.s;
  for (const sql of ['create table t (n, word)', "insert into t values (3, 'três'), (1, 'um'), (2, null)"]) {
    const s = await prepare(sql);
    expect([await value('sqlite3_step', s), await value('sqlite3_finalize', s)]).toEqual([DONE, OK]);
  }

  const s = await prepare('select n * n, n / 2.0, word from t where n >= ? order by n');
  expect(await value('sqlite3_db_handle', s)).toEqual(db);
  expect(await value('sqlite3_bind_int64', s, 1, 2)).toBe(OK);
  for (const row of [
    [4, 1, null],
    [9, 1.5, 'três'],
  ]) {
    expect(await value('sqlite3_step', s)).toBe(ROW);
    expect(
      await Promise.all(['int64', 'double', 'text'].map((type, at) => value(`sqlite3_column_${type}`, s, at))),
    ).toEqual(row);
  }
  expect(await value('sqlite3_step', s)).toBe(DONE);

  expect(await answer('sqlite3_prepare_v2', db, 'select * from absent')).toEqual({ result: ERROR, out: { s: null } });
  expect(await value('sqlite3_errmsg', db)).toBe('no such table: absent');
  expectError(await call('sqlite3_step', db), 422, { code: 'type-mismatch' });
  expect([await value('sqlite3_finalize', s), await value('sqlite3_close', db)]).toEqual([OK, OK]);
  expectError(await call('sqlite3_step', s), 410, { code: 'stale-handle' });
  expectError(await call('sqlite3_close', db), 410, { code: 'stale-handle' });
});
