// PUT and DELETE /contexts/{id}.
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Door } from '../door.js';
import { END_DOC, OPEN_DOC } from '../openapi/fixed-routes.js';

interface Identified {
  Params: { id: string };
}

/** A call arrives when its body ends. Waiting for that here too keeps pipelined requests in order. */
function arrival({ raw }: FastifyRequest): Promise<unknown> {
  return new Promise((resolve) => raw.on('end', resolve).resume());
}

export function contextRoutes(app: FastifyInstance, { service }: Door): void {
  app.put<Identified>('/contexts/:id', { config: { doc: OPEN_DOC } }, async (request, reply) => {
    await arrival(request);
    const isNew = await service.current.openContext(request.params.id);
    return reply.code(isNew ? 201 : 200).send({ status: 'open' });
  });

  app.delete<Identified>('/contexts/:id', { config: { doc: END_DOC } }, async (request, reply) => {
    await arrival(request);
    await service.current.endContext(request.params.id);
    return reply.code(204).send();
  });
}
