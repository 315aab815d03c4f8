// Calls one routine: plan, run, write, verify. All that can be worked out from its signature is worked out once.
import type { Row } from '../formats/reader.js';
import { compileEnsures, type Verify } from '../kinds/conditions.js';
import type { FieldCodec } from '../kinds/field.js';
import { createCompiler } from '../kinds/index.js';
import type { Slot } from '../kinds/plan.js';
import { Failure } from '../model/errors.js';
import type { ExternalRoutine, Routine } from '../model/routine.js';
import { isOutput } from '../model/types.js';
import { inTurn } from '../model/unroll.js';
import { Planner } from '../plan/planner.js';
import { Stage } from '../protocol/shared-memory.js';
import { ExternalBody, type RunningBody } from './body.js';
import { type Resources, WorkerNative } from './native.js';
import type { Reply } from './reply.js';
import { StepsBody } from './steps/body.js';
import { variablesOf } from './steps/operands.js';

export class Invoker {
  private readonly native: WorkerNative;
  private readonly planner: Planner;
  private readonly body: RunningBody;
  private readonly hasResult: boolean;
  private readonly setsErrno: boolean;
  private readonly writeOutputs: (slots: Slot[], reply: Reply) => void;
  private readonly verify: Verify | undefined;
  /** A ROUTINE's own, like those of its steps, limit the call but are not taken from the later rows of a batch. */
  private readonly refundWorkspaces: (slots: Slot[], reply: Reply) => void;

  constructor(
    routine: Routine,
    private readonly resources: Resources,
  ) {
    this.native = new WorkerNative(routine, resources);
    const compiler = createCompiler(routine, resources.callees, this.native);
    const { parameters } = (this.planner = new Planner(routine, compiler));
    this.body = routine.body
      ? new StepsBody(routine, parameters, compiler, resources)
      : new ExternalBody(routine as ExternalRoutine, parameters, compiler, resources);
    this.hasResult = routine.result !== undefined;
    this.setsErrno = routine.setsErrno;
    const outputs = parameters.filter(({ field }) => isOutput(field));
    this.writeOutputs = inTurn(
      outputs.map(
        (output) =>
          (slots: Slot[], reply: Reply): void =>
            this.writeOutput(output, slots, reply),
      ),
    );
    const returned = variablesOf(routine.body?.returned);
    const isWorkspace = ({ field, index }: FieldCodec): boolean =>
      routine.body !== undefined && field.mechanism === 'scratch' && !returned.includes(index);
    this.refundWorkspaces = inTurn(
      parameters.filter(isWorkspace).map(({ index }) => (slots: Slot[], reply: Reply): void => {
        reply.elements -= slots[index]!.extent?.elements ?? 0;
      }),
    );
    this.verify = routine.ensures.length > 0 ? compileEnsures(routine.ensures) : undefined;
  }

  /** Writes the reply, less its end. A failure that it gives, rather than throws, is sent with that reply. */
  invoke(row: Row, strict: boolean, reply: Reply): Failure | undefined {
    const { body } = this;
    const { progress } = this.resources;
    if (reply.warnings.length > 0) reply.warnings = [];
    const plan = this.planner.plan(row, strict, reply.allowance, reply.callees, reply.warnings);
    const { slots } = plan;
    reply.elements = plan.elements;
    this.refundWorkspaces(slots, reply);
    try {
      const failure = body.run(plan, strict);
      if (progress.stage === Stage.native) progress.stage = Stage.replying;
      reply.argument = undefined;
      if (this.hasResult && !failure) body.writeResult(slots, reply);
      else reply.writer.null();
      this.writeOutputs(slots, reply);
      if (this.setsErrno) reply.writer.errno(body.errno!);
      return failure ?? this.verify?.(slots);
    } finally {
      body.finish();
      this.native.endCall();
    }
  }

  private writeOutput(output: FieldCodec, slots: Slot[], reply: Reply): void {
    reply.argument = output.key.name;
    reply.writer.startOutput(output.key);
    this.body.writeOutput(output, slots, reply);
  }
}
