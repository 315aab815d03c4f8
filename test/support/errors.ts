// The shape that every error shares.
import { expect } from 'vitest';

export function expectError(reply, status, fields) {
  expect({ status: reply.status, ...reply.body }).toMatchObject({ status, error: fields });
  expect(Object.keys(reply.body)).toEqual(['error']);
  expect(reply.body.error).toMatchObject({ message: expect.stringMatching(/\w/), ran: expect.any(Boolean) });
  expect(reply.headers['content-type']).toMatch(/^application\/json/);
  expect(reply.headers['cache-control']).toBe('no-store');
  // No stack trace, file path or address.
  expect(reply.text).not.toMatch(/\\n\s+at |node_modules|\.[jt]s:\d|routined-test-|0x[0-9a-f]{8}/);
}
