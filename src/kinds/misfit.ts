// Says why a value does not fit its type. Whoever catches it knows where the value stands.
import type { Atom } from '../formats/reader.js';
import { type ErrorCode, InputError } from '../model/errors.js';
import { type Type, withArticle } from '../model/types.js';

/** Its message follows "x is 300, but". */
export class Misfit extends InputError {
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

const TAGS =
  'the tagged atoms are {"integer": "42"}, {"float": 2}, {"float": "NaN"}, {"instance": 7} and {"opaque": "..."}';

export function mismatch(atom: Atom, type: Type, wanted: string): Misfit {
  const isQuotedNumber = atom.kind === 'symbol' && wanted === 'a number' && Number.isFinite(parseFloat(atom.word));
  const hint =
    atom.kind === 'record'
      ? TAGS
      : isQuotedNumber
        ? 'a number is sent without quotes, and with a decimal point'
        : undefined;
  return new Misfit('type-mismatch', `${withArticle(type)} takes ${wanted}`, hint);
}
