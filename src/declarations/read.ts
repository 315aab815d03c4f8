// Reads source text as tokens and nested lists. Each is made only when asked for, so what is passed over is not kept.
import { shorten } from '../model/wording.js';
import type { Diagnostics, Place, Source } from './diagnostics.js';
import { closingQuote, endOfSpace, endOfSymbol, MARKS, QUOTES } from './lexemes.js';
import { Outline } from './outline.js';

export interface Token extends Place {
  type: 'symbol' | 'quoted' | 'variable' | 'integer' | 'float' | 'mark';
  /** As written, less the quotes of quoted text and the brackets of a variable. */
  text: string;
  end: number;
}

export type Node = Token | List;

const INTEGER = /^[+-]?\d+\.?$/;
const FLOAT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const VARIABLE = /^<[^<>=][^<>]*>$/;

export class List implements Place {
  readonly type = 'list';

  constructor(
    private readonly outline: Outline,
    readonly offset: number,
  ) {}

  get source(): Source {
    return this.outline.source;
  }

  get end(): number {
    const stop = this.outline.stopOf(this.offset);
    return this.source.text[stop] === ')' ? stop + 1 : stop;
  }

  /** It has had an error already, and reading on in it would only add false ones. */
  get damaged(): boolean {
    return this.outline.isDamaged(this.offset);
  }

  get first(): Node | undefined {
    return this.after(undefined);
  }

  /** The item that follows one of its own. */
  after(item: Node | undefined): Node | undefined {
    return nodeFrom(this.outline, item?.end ?? this.offset + 1, this.outline.stopOf(this.offset));
  }
}

function word(source: Source, offset: number, end: number): Token {
  const text = source.text.slice(offset, end);
  if (VARIABLE.test(text)) return { type: 'variable', text: text.slice(1, -1), source, offset, end };
  return { type: INTEGER.test(text) ? 'integer' : FLOAT.test(text) ? 'float' : 'symbol', text, source, offset, end };
}

function nodeFrom(outline: Outline, start: number, stop: number): Node | undefined {
  const { source } = outline;
  const { text } = source;
  for (let offset = start; offset < stop;) {
    const character = text[offset]!;
    if (character === '(') return new List(outline, offset);
    if (MARKS.includes(character)) return { type: 'mark', text: character, source, offset, end: offset + 1 };
    if (QUOTES.includes(character)) {
      const close = closingQuote(text, offset);
      if (text[close] === character) {
        // On a long run of doubled quotes, replaceAll takes several times the memory.
        const pieces = text.slice(offset + 1, close).split(character + character);
        return { type: 'quoted', text: pieces.join(character), source, offset, end: close + 1 };
      }
      offset = close;
    } else {
      const end = endOfSymbol(text, offset);
      if (end > offset) return word(source, offset, end);
      offset = endOfSpace(text, offset);
    }
  }
  return undefined;
}

export function* readForms(source: Source, diagnostics: Diagnostics): Generator<Node> {
  const outline = Outline.of(source, diagnostics);
  for (let node = nodeFrom(outline, 0, outline.limit); node; node = nodeFrom(outline, node.end, outline.limit)) {
    yield node;
  }
}

/** The node as a keyword: in upper case, and empty if it cannot be one. */
export function keyword(node: Node | undefined): string {
  return node?.type === 'symbol' || node?.type === 'mark' ? node.text.toUpperCase() : '';
}

export function showNode(node: Node): string {
  if (node.type === 'list') return `(${shorten(keyword(node.first))} ...)`;
  const text = shorten(node.text);
  return node.type === 'variable' ? `<${text}>` : node.type === 'quoted' ? `|${text}|` : text;
}
