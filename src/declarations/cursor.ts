// Walks the items of a list, and gives up on the list at the first thing that makes no sense.
import { InputError } from '../model/errors.js';
import type { Diagnostics, Place } from './diagnostics.js';
import { keyword, type List, type Node, showNode, type Token } from './read.js';

export class Malformed extends InputError {
  constructor(
    readonly place: Place,
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** What is being parsed rests on something that has had an error, so another message would only mislead. */
export class AlreadyReported extends InputError {}

/** Runs `parse`, and turns its giving up into a diagnostic, so that the next form is still read. */
export function attempt<T>(diagnostics: Diagnostics, parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof AlreadyReported) diagnostics.errorCount++;
    else if (error instanceof Malformed) diagnostics.error(error.place, error.message, error.hint);
    else throw error;
    return undefined;
  }
}

export class Cursor {
  private next: Node | undefined;
  private last: Node | undefined;

  /** Starts after the list's keyword, unless told otherwise. */
  constructor(
    readonly list: List,
    position: 0 | 1 = 1,
  ) {
    this.last = position === 1 ? list.first : undefined;
    this.next = list.after(this.last);
  }

  get done(): boolean {
    return this.next === undefined;
  }

  peek(): Node | undefined {
    return this.next;
  }

  /** Takes the next item, which must be there. */
  take(wanted: string): Node {
    const node = this.next;
    if (!node) throw new Malformed(this.last ?? this.list, `${wanted} must follow here, in ${showNode(this.list)}`);
    this.last = node;
    this.next = this.list.after(node);
    return node;
  }

  takeToken(wanted: string, ...types: Token['type'][]): Token {
    const node = this.take(wanted);
    if (node.type !== 'list' && types.includes(node.type)) return node;
    throw new Malformed(node, `expected ${wanted}, but found ${showNode(node)}`);
  }

  takeName(wanted: string): Token {
    const name = this.takeToken(wanted, 'symbol', 'quoted');
    if (name.text === '') throw new Malformed(name, `${wanted} cannot be empty`);
    return name;
  }

  /** Takes the next item if it is one of these keywords. */
  accept(...keywords: string[]): Node | undefined {
    return keywords.includes(keyword(this.peek())) ? this.take('') : undefined;
  }

  *rest(): Generator<Node> {
    while (!this.done) yield this.take('');
  }

  finish(hint?: string): void {
    const extra = this.peek();
    if (extra) throw new Malformed(extra, `${showNode(extra)} is one too many in ${showNode(this.list)}`, hint);
  }
}
