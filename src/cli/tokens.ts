// Reads the bearer tokens. No message here may quote one.
import fs from 'node:fs';
import { decodeFile } from '../model/encoding.js';
import { SetupError } from '../model/errors.js';
import { fileProblem } from '../model/wording.js';

function checked(token: string, origin: string): string {
  if (/^[\x21-\x7e]+$/.test(token)) return token;
  throw new SetupError(`${origin}: a token is printable ASCII with no spaces`);
}

function tokensIn(file: string): string[] {
  let bytes: Buffer;
  try {
    bytes = fs.readFileSync(file);
  } catch (error) {
    throw new SetupError(`cannot read the token file ${file}: ${fileProblem(error)}`);
  }
  const decoded = decodeFile(bytes);
  if ('problem' in decoded)
    throw new SetupError(`cannot read the token file ${file}: ${decoded.problem}; save it as UTF-8`);
  const lines = decoded.text.split('\n').map((line) => line.trim());
  // A comment must never be taken for a token that anyone could guess.
  const tokens = lines.flatMap((line, at) =>
    line === '' || line.startsWith('#') ? [] : checked(line, `${file}:${at + 1}`),
  );
  if (tokens.length === 0) throw new SetupError(`the token file ${file} holds no token`);
  return tokens;
}

export function readTokens(file: string | undefined): string[] {
  const variable = process.env.ROUTINED_TOKEN?.trim();
  return [...(variable ? [checked(variable, 'ROUTINED_TOKEN')] : []), ...(file === undefined ? [] : tokensIn(file))];
}
