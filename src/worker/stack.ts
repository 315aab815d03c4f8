// The stack that routines run on. It is the thread's own if it can be, as garbage collectors and JVMs rely on that.
import koffi from 'koffi';
import { MEGABYTE } from '../model/limits.js';
import {
  checked,
  GUARD,
  mprotect,
  Protection,
  readLimit,
  reserve,
  Resource,
  systemFunction,
  writeLimit,
} from '../protocol/libc.js';

const STACK_BYTES = 16 * MEGABYTE;
/** Node is under 64 KB deep when it calls a routine. A JVM takes only the first megabyte for the thread's stack. */
const NODE_BYTES = 256 * 1024;
/** The limit also counts the environment's text. */
const LIMIT_BYTES = STACK_BYTES + MEGABYTE;
/** Larger than pthread_attr_t on every supported processor. */
const ATTRIBUTE_BYTES = 128;

const pthreadSelf = systemFunction('pthread_self', 'uint64');
const getAttributes = systemFunction('pthread_getattr_np', 'int', 'uint64', 'void *');
const getStack = systemFunction('pthread_attr_getstack', 'int', 'void *', 'void *', 'void *');
const access = systemFunction('access', 'int', 'uint64', 'int');

interface Stack {
  /** Where a routine's frames start. */
  top: number;
  protect(protection: number): void;
}

function threadStack(): Stack | undefined {
  const { hard } = readLimit(Resource.stack);
  if (hard < LIMIT_BYTES) return undefined;
  writeLimit(Resource.stack, { soft: LIMIT_BYTES, hard });
  const [attributes, low, size] = [Buffer.alloc(ATTRIBUTE_BYTES), new BigUint64Array(1), new BigUint64Array(1)];
  if (getAttributes(pthreadSelf(), attributes) !== 0 || getStack(attributes, low, size) !== 0) return undefined;
  const end = Number(low[0]! + size[0]!);
  const top = end - NODE_BYTES;
  if (top - STACK_BYTES < low[0]!) return undefined;
  // Some container runtimes fix a stack's size at the start. The kernel can try its far end without a crash.
  if (access(top - STACK_BYTES, 0) < 0 && koffi.errno() === koffi.os.errno.EFAULT) return undefined;
  // From the very end, as the loader does: a stack that is mapped in two parts is reported as the upper one alone.
  const page = systemFunction('getpagesize', 'int')();
  return { top, protect: (protection) => mprotect(end - page, page, protection | Protection.growsDown) };
}

function separateStack(): Stack {
  const bottom = reserve(GUARD + STACK_BYTES) + GUARD;
  const protect = (protection: number): number => mprotect(bottom, STACK_BYTES, protection);
  checked(protect(Protection.readWrite), 'mprotect');
  return { top: bottom + STACK_BYTES, protect };
}

const stack = threadStack() ?? separateStack();
/** Unknown at first, since the loader changes it too. */
let isExecutable: boolean | undefined;

export const STACK_TOP = stack.top;

export function setStackExecutable(wanted: boolean): void {
  if (wanted !== isExecutable) stack.protect(wanted ? Protection.all : Protection.readWrite);
  isExecutable = wanted;
}
