// The docs page: Swagger UI's files, and our own from page/.
import fs from 'node:fs';
import swaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteHandlerMethod } from 'fastify';
import { packagePath } from '../../model/product.js';

const PREFIX = '/docs';
/** JSON is also YAML, so the same bytes serve for both. */
const DOCUMENTS = [`${PREFIX}/json`, `${PREFIX}/yaml`];
/** Swagger UI's style sheet holds its icons as data: URLs. */
const POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const SCRIPTS = 'dist/page';

function pageFile(folder: string, filename: string): { filename: string; content: string } {
  return { filename, content: fs.readFileSync(packagePath(`${folder}/${filename}`), 'utf8') };
}

/** The links are relative, so that the page also works under a proxy's prefix. */
function pageHandler(): RouteHandlerMethod {
  const { content } = pageFile('page', 'index.html');
  return (request: FastifyRequest, reply: FastifyReply) => {
    const [path = ''] = request.url.split('?');
    const html = content.replaceAll('"static/', path.endsWith('/') ? '"static/' : '"docs/static/');
    return reply.type('text/html; charset=utf-8').send(html);
  };
}

export async function docsRoutes(app: FastifyInstance, sendDocument: RouteHandlerMethod): Promise<void> {
  const sendPage = pageHandler();
  await app.register(async (scope) => {
    // The plugin's own page cannot ask for a token, and its own document lacks the routines.
    scope.addHook('onRoute', (route) => {
      const isDocument = DOCUMENTS.includes(route.url);
      route.config = { ...route.config, isPublic: !isDocument };
      if (isDocument) route.handler = sendDocument;
      if (route.url === PREFIX || route.url === `${PREFIX}/`) route.handler = sendPage;
    });
    await scope.register(swaggerUi, {
      routePrefix: PREFIX,
      staticCSP: POLICY,
      theme: {
        css: [pageFile('page', 'page.css')],
        js: fs.readdirSync(packagePath(SCRIPTS)).map((filename) => pageFile(SCRIPTS, filename)),
      },
    });
  });
}
