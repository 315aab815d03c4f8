// Fetches the OpenAPI document, with a token if need be, and starts Swagger UI on it.
import { displayPlugin, pageDocument } from './display.js';
import type { Api } from './openapi.js';
import { referencesPlugin } from './references.js';
import { search, searchPlugin } from './search.js';
import { askForToken, authorization } from './token.js';

/** This file is served from docs/static/theme/. */
const ROOT = new URL('../../../', import.meta.url);

const status = document.querySelector('#status')!;
const searchField = document.querySelector<HTMLInputElement>('#search')!;

async function fetchDocument(): Promise<Api> {
  for (;;) {
    const response = await fetch(new URL('openapi.json', ROOT), { headers: authorization() });
    if (response.ok) return (await response.json()) as Api;
    if (response.status !== 401) throw new Error(`the server answered ${response.status}`);
    await askForToken();
  }
}

function show(api: Api): void {
  const ui = SwaggerUIBundle({
    dom_id: '#routines',
    spec: pageDocument(api, ROOT),
    plugins: [displayPlugin, referencesPlugin, searchPlugin],
    layout: 'RoutinesLayout',
    docExpansion: 'none',
    deepLinking: true,
    tryItOutEnabled: true,
    syntaxHighlight: { activated: false },
    validatorUrl: null,
    requestInterceptor: (request) => Object.assign(request, { headers: { ...request.headers, ...authorization() } }),
    responseInterceptor(response) {
      // Tokens can be rotated while the page is open.
      if (response.status === 401) void askForToken();
      return response;
    },
  });
  const count = Object.keys(api.paths).filter((path) => /^\/call\/[^{]/.test(path)).length;
  const total = `${count} ${count === 1 ? 'routine' : 'routines'}`;
  status.textContent = total;
  searchField.hidden = false;
  searchField.focus();
  searchField.addEventListener('input', () => {
    const phrase = searchField.value.trim();
    const found = search(ui, phrase);
    status.textContent = phrase === '' ? total : `${found} found`;
  });
}

try {
  show(await fetchDocument());
} catch (error) {
  status.textContent = `The routines could not be loaded: ${(error as Error).message}`;
}
