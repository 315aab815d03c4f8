// Runs the rows of a run message: claim, plan, invoke, publish.
import fs from 'node:fs';
import { JsonWriter } from '../formats/json/writer.js';
import { PackedReplyWriter } from '../formats/packed/reply-writer.js';
import { PackedRows } from '../formats/packed/rows.js';
import { Callees } from '../model/callees.js';
import { Failure, type Warning } from '../model/errors.js';
import { getOrAdd } from '../model/maps.js';
import { externalsOf, type Routine } from '../model/routine.js';
import { Selection } from '../model/selection.js';
import { specialised } from '../model/unroll.js';
import {
  EXIT_OUT_OF_MEMORY,
  Group,
  Header,
  Packing,
  SAME_REQUEST,
  SHARED,
  UNLIMITED,
  type WorkerSetup,
} from '../protocol/messages.js';
import { encodeOutcome, OK } from '../protocol/results.js';
import { type SharedMemory, Stage } from '../protocol/shared-memory.js';
import { AtomRuntime } from './atoms.js';
import { Buffers } from './buffers.js';
import { Handles } from './handles.js';
import { Invoker } from './invoke.js';
import type { Libraries } from './libraries.js';
import type { Resources } from './native.js';
import { keepFloatEnvironment } from './native-call.js';
import { ProcessState } from './process-state.js';
import { Reply } from './reply.js';
import { JsonRows, type RowSource } from './rows.js';

const NOT_FINITE: Warning = { code: 'not-finite', message: 'the reply holds a NaN or an infinity' };

const NO_FRAME = Buffer.alloc(0);

function toFailure(error: unknown, ran: boolean): Failure {
  if (error instanceof Failure) return ran ? new Failure(error.code, error.message, { ...error.details, ran }) : error;
  if (error instanceof RangeError)
    return new Failure('too-large', 'the call needs more memory than --worker-memory allows', { ran });
  fs.writeSync(2, `${(error as Error).stack}\n`);
  return new Failure('internal', 'the worker met a fault of its own; the log has more', { ran });
}

/** Runs a claimed row of one routine, and publishes its reply. `place` is the row's in its message. */
type RunRow = (start: number, strict: boolean, sequence: number, place: number) => void;

/** One of the ways in which rows come and replies go. */
interface Way {
  rows: RowSource;
  reply: Reply;
  /** By routine id. Each is compiled apart, and so holds no code for the other ways. */
  runRows: RunRow[];
}

export class Runner {
  private readonly routines: Routine[];
  private readonly invokers: Invoker[] = [];
  private readonly resources: Resources;
  /** By the bits of their packing. */
  private readonly ways: Way[];
  private way: Way;
  private readonly replaceable: boolean;
  /** A context has none to go back to: what its routines change is its state. */
  private readonly loadedState: ProcessState | undefined;
  /** The id of the routine that has had the process since that state was last put back. */
  private lastRoutine: number | undefined;
  private hasCalled = false;
  /** The elements that the request in hand has left. */
  private allowance = 0;

  constructor(
    { routines, uses, maxHandles, replaceable }: WorkerSetup,
    libraries: Libraries,
    private readonly memory: SharedMemory,
    private readonly leave: (exitCode: number) => never,
  ) {
    this.routines = routines;
    this.replaceable = replaceable;
    const handles = new Handles(maxHandles);
    const runtimes: Resources['runtimes'] = new Map();
    const callees = new Callees({ routines, uses });
    this.resources = {
      libraries,
      handles,
      buffers: new Buffers(),
      kept: new Buffers(),
      runtimes,
      callees,
      progress: memory,
    };
    const grow = (length: number): Buffer => memory.text(length);
    const [json, packed] = [new Reply(new JsonWriter(grow)), new Reply(new PackedReplyWriter(grow))];
    this.ways = Array.from({ length: (Packing.rows | Packing.replies) + 1 }, (_, packing) => ({
      rows: packing & Packing.rows ? new PackedRows(NO_FRAME) : new JsonRows(),
      reply: packing & Packing.replies ? packed : json,
      runRows: [],
    }));
    this.way = this.ways[Packing.none]!;
    for (const routine of routines) {
      for (const { link } of externalsOf(routine)) {
        // The file may have changed since the declarations were bound.
        if (!libraries.has(link)) throw new Error(`the library of ${routine.name} no longer has ${link.symbol}`);
        const { library } = link;
        getOrAdd(runtimes, library, () =>
          AtomRuntime.isIn(libraries, library) ? new AtomRuntime(libraries, library, handles) : undefined,
        );
      }
    }
    if (replaceable) this.loadedState = new ProcessState();
    else keepFloatEnvironment();
  }

  /** The bytes of the last run message's replies. */
  get printed(): number {
    return this.way.reply.writer.at;
  }

  run(frame: Buffer): void {
    const { memory } = this;
    const words = new Int32Array(frame.buffer, frame.byteOffset, frame.length >> 2);
    const { rows, reply } = (this.way = this.ways[words[Header.packing]!]!);
    rows.open(frame);
    reply.writer.at = 0;
    const begun = performance.now();
    let row = 0;
    for (let at: number = Header.words, left = words[Header.groupCount]!; left > 0; left--) {
      const [allowance, rowCount] = [words[at + Group.allowance]!, words[at + Group.rowCount]!];
      if (allowance !== SAME_REQUEST) this.allowance = allowance;
      const selection = words[at + Group.selection]!;
      reply.callees = selection === UNLIMITED ? undefined : this.calleesAt(frame, selection);
      const finished = this.runGroup(words, at, row);
      row += finished;
      if (finished < rowCount) break;
      at += Group.words + rowCount;
    }
    // They lie in the frame, which may be a large one.
    reply.callees = undefined;
    rows.open(NO_FRAME);
    if (row > 0) memory.rowNanoseconds = ((performance.now() - begun) * 1e6) / row;
    this.resources.buffers.trim();
    this.resources.kept.trim();
  }

  /** Undoes what the last routine did to the process. A timer must not wait for the next one, so it is due when idle too. */
  tidy(): void {
    if (this.lastRoutine !== undefined && this.loadedState?.restore() === false) this.leave(1);
    this.lastRoutine = undefined;
  }

  private calleesAt(frame: Buffer, start: number): Callees {
    return this.resources.callees.limitedTo(new Selection(frame.subarray(start)));
  }

  /** Gives how many of its rows it has finished. `first` is the first one's place in the message. */
  private runGroup(words: Int32Array, at: number, first: number): number {
    const { memory } = this;
    const { reply, runRows } = this.way;
    const firstSequence = words[Header.firstSequence]! + first;
    const id = words[at + Group.routine]!;
    const strict = words[at + Group.strict] === 1;
    const rowCount = words[at + Group.rowCount]!;
    const rowAllowance = words[at + Group.rowAllowance]!;
    for (let row = 0; row < rowCount; row++) {
      const sequence = (firstSequence + row) | 0;
      // Rows that it leaves are reclaimed, to be refused, or sent again when there is room for their replies.
      if (this.allowance < 0 || 2 * reply.writer.at > memory.textBytes || !memory.claim(sequence)) return row;
      if (id !== this.lastRoutine) this.tidy();
      this.lastRoutine = id;
      reply.allowance = rowAllowance === SHARED ? this.allowance : rowAllowance;
      reply.elements = 0;
      (runRows[id] ?? this.bind(id))(words[at + Group.words + row]!, strict, sequence, first + row);
    }
    return rowCount;
  }

  private bind(id: number): RunRow {
    const { rows, reply, runRows } = this.way;
    try {
      const invoker = (this.invokers[id] ??= new Invoker(this.routines[id]!, this.resources));
      return (runRows[id] = specialised((start: number, strict: boolean, sequence: number, place: number) =>
        this.publish(reply, this.answer(invoker, rows, start, strict, reply), sequence, place),
      ));
    } catch (error) {
      reply.writer.startReply();
      return (_start, _strict, sequence, place) => this.publish(reply, this.fail(error, reply), sequence, place);
    }
  }

  /** This and the next write the reply, and give its outcome. */
  private answer(invoker: Invoker, rows: RowSource, start: number, strict: boolean, reply: Reply): number {
    const { writer } = reply;
    writer.startReply();
    try {
      let failure = invoker.invoke(rows.rowAt(start), strict, reply);
      const { warnings } = reply;
      if (writer.sawNotFinite) warnings.push(NOT_FINITE);
      if (strict && warnings.length > 0) failure ??= Failure.fromWarning(warnings[0]!, false);
      if (!failure) {
        writer.succeed(warnings);
        return OK;
      }
      failure = toFailure(failure, this.memory.stage !== Stage.preparing);
      writer.failWithOutputs(failure);
      return encodeOutcome(failure.code, failure.ran);
    } catch (error) {
      return this.fail(error, reply);
    }
  }

  private fail(error: unknown, { writer }: Reply): number {
    const ran = this.memory.stage !== Stage.preparing;
    // Earlier routines may have leaked the memory that this call lacks, so a fresh worker gets to try.
    if (error instanceof RangeError && !ran && this.replaceable && this.hasCalled) this.leave(EXIT_OUT_OF_MEMORY);
    const failure = toFailure(error, ran);
    writer.fail(failure);
    return encodeOutcome(failure.code, failure.ran);
  }

  private publish({ writer, elements }: Reply, outcome: number, sequence: number, place: number): void {
    const { memory } = this;
    this.allowance -= elements;
    this.hasCalled ||= memory.stage !== Stage.preparing;
    memory.finish(sequence, place, writer.at, outcome, elements);
  }
}
