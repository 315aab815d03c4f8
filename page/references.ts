// Resolves $ref. Swagger UI's resolver for OpenAPI 3.1 first rebuilds the whole document, which takes seconds with
// hundreds of routines. Our references are all local and form no cycle, so following them is enough.
import type { Plugin } from './swagger-ui.js';

function at(api: object, path: string[]): unknown {
  return path.reduce<unknown>((node, key) => (node as Record<string, unknown> | undefined)?.[key], api);
}

/** The keys that a reference such as #/a/b~1c leads through. */
function pathOf(reference: string): string[] {
  const keys = decodeURIComponent(reference).split('/').slice(1);
  return keys.map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** Declared names are marked, so a key `$ref` is always a reference. */
function resolved(api: object, node: unknown): unknown {
  if (Array.isArray(node)) return node.map((each) => resolved(api, each));
  if (node === null || typeof node !== 'object') return node;
  const members = Object.entries(node).filter(([key]) => key !== '$ref');
  const target =
    '$ref' in node && typeof node.$ref === 'string' && (resolved(api, at(api, pathOf(node.$ref))) as object);
  return { ...target, ...Object.fromEntries(members.map(([key, value]) => [key, resolved(api, value)])) };
}

export function referencesPlugin(): Plugin {
  return { fn: { resolveSubtree: (api, path) => Promise.resolve({ spec: resolved(api, at(api, path)), errors: [] }) } };
}
