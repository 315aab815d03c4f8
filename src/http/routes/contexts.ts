// PUT and DELETE /contexts/{id}.
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Dependencies } from '../dependencies.js';
import { END_DOC, OPEN_DOC } from '../openapi/fixed-routes.js';
import { enqueueRequest } from '../pipelining.js';

interface Identified {
  Params: { id: string };
}

/** Acts once the request is whole, and those ahead on its connection have acted. Any body is dropped. */
function onArrival<T>({ raw }: FastifyRequest, act: () => Promise<T>): Promise<T> {
  const runInOrder = enqueueRequest(raw);
  return new Promise((resolve) => raw.on('end', () => runInOrder(() => resolve(act()))).resume());
}

export function contextRoutes(app: FastifyInstance, deps: Dependencies): void {
  app.put<Identified>('/contexts/:id', { config: { doc: OPEN_DOC } }, async (request, reply) => {
    const isNew = await onArrival(request, () => deps.service.current.openContext(request.params.id));
    return reply.code(isNew ? 201 : 200).send({ status: 'open' });
  });

  app.delete<Identified>('/contexts/:id', { config: { doc: END_DOC } }, async (request, reply) => {
    await onArrival(request, () => deps.service.current.endContext(request.params.id));
    return reply.code(204).send();
  });
}
