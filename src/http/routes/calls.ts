// POST and GET /call/{name}.
import type { FastifyInstance, FastifyReply } from 'fastify';
import { type Answer, Failure } from '../../model/errors.js';
import type { Routine } from '../../model/routine.js';
import { call } from '../../service/call.js';
import { queryToJson } from '../../values/spelling.js';
import { callerOf, type Door, type Named } from '../door.js';
import { CALL_DOC, GET_CALL_DOC } from '../openapi/fixed-routes.js';
import { sendAnswer } from '../replies.js';
import { limitReadingTime } from '../streaming.js';

export function callRoutes(app: FastifyInstance, door: Door): void {
  function send(reply: FastifyReply, answer: Answer, routine: Routine): FastifyReply {
    limitReadingTime(reply, answer.body, door.clientTimeout);
    sendAnswer(reply, answer, routine);
    return reply;
  }

  app.post<Named>('/call/:name', { config: { doc: CALL_DOC } }, async (request, reply) => {
    const text = await door.bodies.read(request, reply);
    const { current } = door.service;
    const routine = current.table.get(request.params.name);
    return send(reply, await call(current, routine, text, callerOf(request)), routine);
  });

  app.get<Named>('/call/:name', { config: { doc: GET_CALL_DOC } }, async (request, reply) => {
    const { current } = door.service;
    const routine = current.table.get(request.params.name);
    if (!routine.pure) {
      const hint = 'POST the arguments as JSON, or declare the routine (PURE) if it is';
      throw new Failure('not-pure', `${routine.bareName} is not declared PURE, so GET cannot call it`, { hint });
    }
    const mark = request.url.indexOf('?');
    const text = Buffer.from(queryToJson(mark < 0 ? '' : request.url.slice(mark + 1), routine.parameters));
    const caller = callerOf(request);
    const answer = await call(current, routine, text, caller);
    // A cache that answered for a context would hide that it has gone.
    const audience = door.guards.hasTokens ? 'private' : 'public';
    reply.header(
      'cache-control',
      caller.context === undefined ? `${audience}, max-age=${door.cacheSeconds}` : 'no-store',
    );
    return send(reply.header('vary', 'Prefer'), answer, routine);
  });
}
