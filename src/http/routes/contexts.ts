// PUT and DELETE /contexts/{id}.
import type { FastifyInstance } from 'fastify';
import type { Door } from '../door.js';
import { END_DOC, OPEN_DOC } from '../openapi/fixed-routes.js';

interface Identified {
  Params: { id: string };
}

export function contextRoutes(app: FastifyInstance, { service }: Door): void {
  app.put<Identified>('/contexts/:id', { config: { doc: OPEN_DOC } }, async (request, reply) => {
    const isNew = await service.current.openContext(request.params.id);
    return reply.code(isNew ? 201 : 200).send({ status: 'open' });
  });

  app.delete<Identified>('/contexts/:id', { config: { doc: END_DOC } }, async (request, reply) => {
    await service.current.contexts.end(request.params.id);
    return reply.code(204).send();
  });
}
