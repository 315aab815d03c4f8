// Reads source text into tokens and nested lists.
import { MAX_LIST_DEPTH } from '../model/limits.js';
import { shorten } from '../model/wording.js';
import type { Diagnostics, Place, Source } from './diagnostics.js';

export interface Token extends Place {
  type: 'symbol' | 'quoted' | 'variable' | 'integer' | 'float' | 'mark';
  /** As written, less the quotes of quoted text and the brackets of a variable. */
  text: string;
}

export interface List extends Place {
  type: 'list';
  items: Node[];
  end: number;
  /** It has had an error already, and reading on in it would only add false ones. */
  damaged: boolean;
}

export type Node = Token | List;

const SYMBOL = /[^\s()[\]{}^;|"]+/y;
const SPACE = /\s+|;[^\n]*/y;
const INTEGER = /^[+-]?\d+\.?$/;
const FLOAT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const VARIABLE = /^<[^<>=][^<>]*>$/;
const TOP_LEVEL_FORM =
  /\((?:external-routine|(?:declaration|entry|rule|end)-block|library|on-load|rule|object-class)[\s)]/iy;

function matchAt(pattern: RegExp, text: string, offset: number): string | undefined {
  pattern.lastIndex = offset;
  return pattern.exec(text)?.[0];
}

function classify(text: string): Pick<Token, 'type' | 'text'> {
  if (VARIABLE.test(text)) return { type: 'variable', text: text.slice(1, -1) };
  return { type: INTEGER.test(text) ? 'integer' : FLOAT.test(text) ? 'float' : 'symbol', text };
}

class Reader {
  readonly forms: Node[] = [];
  readonly problems: Parameters<Diagnostics['error']>[] = [];
  balanced = true;
  private readonly open: List[] = [];
  private offset = 0;

  /** When `recovering`, the start of a top-level form closes the lists that are still open. */
  constructor(
    private readonly source: Source,
    private readonly recovering: boolean,
  ) {
    const { text } = source;
    while (this.offset < text.length) {
      const character = text[this.offset]!;
      if (character === '(') this.openList();
      else if (character === ')') this.closeList();
      else if (character === '|' || character === '"') this.readQuoted(character);
      else if ('[]{}^'.includes(character)) this.addToken({ type: 'mark', text: character }, 1);
      else {
        const symbol = matchAt(SYMBOL, text, this.offset);
        if (symbol) this.addToken(classify(symbol), symbol.length);
        else this.offset += matchAt(SPACE, text, this.offset)!.length;
      }
    }
    this.abandonOpenLists();
  }

  private get place(): Place {
    return { source: this.source, offset: this.offset };
  }

  private add(node: Node): void {
    (this.open.at(-1)?.items ?? this.forms).push(node);
  }

  private addToken({ type, text }: Pick<Token, 'type' | 'text'>, length: number): void {
    this.add({ type, text, source: this.source, offset: this.offset });
    this.offset += length;
  }

  private openList(): void {
    if (this.recovering && matchAt(TOP_LEVEL_FORM, this.source.text, this.offset)) this.abandonOpenLists();
    if (this.open.length === MAX_LIST_DEPTH) {
      this.problems.push([this.place, `lists are nested more than ${MAX_LIST_DEPTH} deep`]);
      this.damageOpenLists();
      this.offset = this.source.text.length;
      return;
    }
    const list: List = { type: 'list', items: [], source: this.source, offset: this.offset, end: 0, damaged: false };
    this.add(list);
    this.open.push(list);
    this.offset++;
  }

  private closeList(): void {
    const list = this.open.pop();
    if (list) list.end = ++this.offset;
    else this.addToken({ type: 'mark', text: ')' }, 1);
  }

  private readQuoted(quote: string): void {
    const { text } = this.source;
    let end = this.offset + 1;
    while (end < text.length && text[end] !== '\n' && (text[end] !== quote || text[end + 1] === quote)) {
      end += text[end] === quote ? 2 : 1;
    }
    if (text[end] === quote) {
      const content = text.slice(this.offset + 1, end).replaceAll(quote + quote, quote);
      this.addToken({ type: 'quoted', text: content }, end + 1 - this.offset);
      return;
    }
    this.problems.push([this.place, 'this quoted text does not end on its line', `add a ${quote} where it ends`]);
    this.damageOpenLists();
    this.offset = end;
  }

  private damageOpenLists(): void {
    for (const list of this.open) list.damaged = true;
  }

  private abandonOpenLists(): void {
    for (const list of this.open.splice(0)) {
      if (!list.damaged) this.problems.push([list, 'this list is never closed', 'add a ) where it ends']);
      list.damaged = true;
      this.balanced = false;
    }
  }
}

export function readForms(source: Source, diagnostics: Diagnostics): Node[] {
  let reader = new Reader(source, false);
  // One missing parenthesis swallows the rest of the file, and with it the other errors.
  if (!reader.balanced) reader = new Reader(source, true);
  for (const problem of reader.problems) diagnostics.error(...problem);
  return reader.forms;
}

/** The node as a keyword: in upper case, and empty if it cannot be one. */
export function keyword(node: Node | undefined): string {
  return node?.type === 'symbol' || node?.type === 'mark' ? node.text.toUpperCase() : '';
}

export function showNode(node: Node): string {
  if (node.type === 'list') return `(${shorten(keyword(node.items[0]))} ...)`;
  const text = shorten(node.text);
  return node.type === 'variable' ? `<${text}>` : node.type === 'quoted' ? `|${text}|` : text;
}
