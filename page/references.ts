// Resolves $ref. Swagger UI's resolver for OpenAPI 3.1 first rebuilds the whole document, which takes seconds with
// hundreds of routines. Our references are all local and form no cycle, so following them is enough.
import type { Plugin } from './swagger-ui.js';

function at(api: object, path: string[]): unknown {
  return path.reduce<unknown>((node, key) => (node as Record<string, unknown> | undefined)?.[key], api);
}

function resolved(api: object, node: unknown): unknown {
  if (Array.isArray(node)) return node.map((each) => resolved(api, each));
  if (node === null || typeof node !== 'object') return node;
  const members = Object.entries(node).filter(([key]) => key !== '$ref');
  const target =
    '$ref' in node &&
    typeof node.$ref === 'string' &&
    (resolved(api, at(api, node.$ref.split('/').slice(1))) as object);
  return { ...target, ...Object.fromEntries(members.map(([key, value]) => [key, resolved(api, value)])) };
}

export function referencesPlugin(): Plugin {
  return { fn: { resolveSubtree: (api, path) => Promise.resolve({ spec: resolved(api, at(api, path)), errors: [] }) } };
}
