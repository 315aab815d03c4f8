import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';

test.each(['7.038531e-26', '+.7038531E-25'])(
  'a SINGLE-FLOAT that is fixed to %s is rounded once, as in C',
  async (literal) => {
    const folder = workspace({
      'same.c': `int is_same(float x) { return x == ${literal}f; }`,
      'same.rul': `(declaration-block same) (library |./libsame.so|)
      (external-routine is_same (accepts single-float = ${literal}) (returns int)) (end-block)`,
    });
    expect((await (await serve([folder])).call('is_same')).body).toEqual({ result: 1 });
  },
);
