// PUT and DELETE /contexts/{id}.
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Door } from '../door.js';
import { END_DOC, OPEN_DOC } from '../openapi/fixed-routes.js';
import { takeTurn } from '../turns.js';

interface Identified {
  Params: { id: string };
}

/** Acts in the request's turn, once it is whole. Any body is dropped. */
function onArrival<T>({ raw }: FastifyRequest, act: () => Promise<T>): Promise<T> {
  const turn = takeTurn(raw);
  return new Promise((resolve) => raw.on('end', () => turn(() => resolve(act()))).resume());
}

export function contextRoutes(app: FastifyInstance, door: Door): void {
  app.put<Identified>('/contexts/:id', { config: { doc: OPEN_DOC } }, async (request, reply) => {
    const isNew = await onArrival(request, () => door.service.current.openContext(request.params.id));
    return reply.code(isNew ? 201 : 200).send({ status: 'open' });
  });

  app.delete<Identified>('/contexts/:id', { config: { doc: END_DOC } }, async (request, reply) => {
    await onArrival(request, () => door.service.current.endContext(request.params.id));
    return reply.code(204).send();
  });
}
