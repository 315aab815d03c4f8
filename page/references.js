// Resolves $ref. Swagger UI's resolver for OpenAPI 3.1 first rebuilds the whole document, which takes seconds with
// hundreds of routines. Our references are all local and form no cycle, so following them is enough.

function at(api, path) {
  return path.reduce((node, key) => node?.[key], api);
}

function resolved(api, node) {
  if (Array.isArray(node)) return node.map((each) => resolved(api, each));
  if (node === null || typeof node !== 'object') return node;
  const members = Object.entries(node).filter(([key]) => key !== '$ref');
  const target = typeof node.$ref === 'string' && resolved(api, at(api, node.$ref.split('/').slice(1)));
  return { ...target, ...Object.fromEntries(members.map(([key, value]) => [key, resolved(api, value)])) };
}

export function referencesPlugin() {
  return { fn: { resolveSubtree: async (api, path) => ({ spec: resolved(api, at(api, path)), errors: [] }) } };
}
