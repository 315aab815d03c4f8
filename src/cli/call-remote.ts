// One call to a running server. The reply is passed on as it came, so that 2.0 stays 2.0.
import { patientFetch, type Sending } from '../client/patient-fetch.js';
import { type Answer, type ErrorCode, SetupError } from '../model/errors.js';
import type { Form } from '../model/types.js';
import { type Settings, UsageError } from './flags.js';
import { operandsToJson } from './operands.js';
import { readTokens } from './tokens.js';

interface Described {
  name: string;
  type: string;
  direction: string;
  sizes?: unknown[];
  form?: Form;
  optional?: boolean;
}

interface Json {
  error?: { code: ErrorCode; ran: boolean };
  parameters?: Described[];
}

/** A server that knows only numbers, strings, pointers and atoms does not tell the form. */
function formOf({ type, sizes, form }: Described): Form {
  if (form) return form;
  if (sizes) return 'list';
  return type === 'ASCIZ' || type === 'ASCID' ? 'text' : type === 'ATOM' || type === 'POINTER' ? 'atom' : 'number';
}

async function ask(url: URL, sending: Sending): Promise<Answer & { json: Json }> {
  let status: number | undefined;
  try {
    const response = await patientFetch(url, sending);
    status = response.status;
    const body = await response.text();
    const json = JSON.parse(body) as Json;
    if (response.ok || json.error?.code) return { code: json.error?.code, ran: json.error?.ran ?? true, body, json };
  } catch (error) {
    const { cause, message } = error as Error & { cause?: NodeJS.ErrnoException };
    if (status === undefined)
      throw new SetupError(`no answer from ${url.origin}: ${cause?.code ?? cause?.message ?? message}`);
  }
  throw new SetupError(`${url.origin} answered HTTP ${status}, but not as routined does`);
}

export async function callRemotely(
  name: string,
  operands: string[],
  { url = '', context, strict, tokenFile }: Settings,
): Promise<Answer> {
  const base = `${url.includes('://') ? '' : 'http://'}${url.replace(/\/?$/, '/')}`;
  if (!URL.canParse(base)) throw new UsageError(`--url must be like http://localhost:7070, not ${JSON.stringify(url)}`);
  const [token] = readTokens(tokenFile);
  const headers = {
    ...(token && { authorization: `Bearer ${token}` }),
    ...(context && { 'routine-context': context }),
    ...(strict && { prefer: 'handling=strict' }),
  };
  // How an argument is spelled depends on its type.
  const described = await ask(new URL(`routines/${encodeURIComponent(name)}`, base), { headers });
  if (described.code) return described;
  const known = (described.json.parameters ?? [])
    .filter(({ direction }) => direction !== 'out')
    .map((parameter) => ({ ...parameter, form: formOf(parameter) }));
  return ask(new URL(`call/${encodeURIComponent(name)}`, base), {
    method: 'POST',
    headers,
    body: operandsToJson(operands, known),
  });
}
