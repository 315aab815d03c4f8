// In these tests a bigint is an INTEGER and a number is a FLOAT, both ways, so that 2 never passes for 2.0.
import { beforeAll, expect } from 'vitest';
import { serve } from '../support/server.js';

export const STRICT = { Prefer: 'handling=strict' };

export function toJson(value) {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) return `{"float":"${value}"}`;
    return Object.is(value, -0) ? '-0.0' : String(value).replace(/^-?\d+$/, '$&.0');
  }
  if (Array.isArray(value)) return `[${value.map(toJson)}]`;
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  return `{${Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}:${toJson(item)}`)}}`;
}

function fromJson(text) {
  const mark = (token) => (/^-?\d+$/.test(token) ? `{"bigint":"${token}"}` : token);
  const marked = text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, mark);
  return JSON.parse(marked, (_, value) => (value?.bigint ? BigInt(value.bigint) : value));
}

/** A number as the service must answer it: tagged where plain JSON cannot carry it. */
export function answered(value) {
  if (typeof value === 'number') return Number.isFinite(value) ? value : { float: String(value) };
  return value > -(2n ** 53n) && value < 2n ** 53n ? value : { integer: String(value) };
}

export const warning = (code, argument?) =>
  expect.objectContaining({ code, message: expect.stringMatching(/\w/), ...(argument && { argument }) });

/** Serves a folder for one test file. A string body is sent as typed. */
export function serving(makeFolder) {
  let server;
  beforeAll(async () => {
    server = await serve([makeFolder()]);
  });
  const send = (name, body, headers) => server.call(name, typeof body === 'string' ? body : toJson(body), headers);
  return {
    async call(name, body = [], headers = {}) {
      const { status, text } = await send(name, body, headers);
      expect(status, text).toBe(200);
      return fromJson(text);
    },
    /** The error, with the HTTP status among its fields. */
    async refusal(name, body = [], headers = {}) {
      const { status, text } = await send(name, body, headers);
      expect(status, text).not.toBe(200);
      return { status, ...JSON.parse(text).error };
    },
  };
}

export const refused = (code, argument?, index?) => ({
  status: 422,
  code,
  ran: false,
  ...(argument && { argument }),
  ...(index !== undefined && { index }),
});
