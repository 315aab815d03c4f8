// Finds the function that a link name means.
import type { Linker, NativeSymbol } from '../model/linker.js';
import type { Link, Signature } from '../model/routine.js';
import { listOf, shorten } from '../model/wording.js';
import { Malformed } from './cursor.js';
import type { OpenLibrary } from './libraries.js';
import type { Token } from './read.js';

export interface Query {
  name: Token;
  language: Signature['language'];
  libraries: OpenLibrary[];
  /** Passes over what a library only takes from its dependencies. */
  ownOnly?: boolean;
}

export interface Found {
  link: Link;
  library: OpenLibrary;
  address: number;
}

function spellings({ name: { type, text }, language }: Query): string[] {
  if (type === 'quoted') return [text];
  return language === 'fortran'
    ? [`${text.toLowerCase()}_`]
    : [...new Set([text.toUpperCase(), text.toLowerCase(), text])];
}

/** Spellings that are not tried, but would explain a miss. */
function neighbours({ name: { text } }: Query): string[] {
  return [text, text.toLowerCase(), `${text.toLowerCase()}_`, text.toLowerCase().replaceAll('-', '_')];
}

/** What the linker knows of some names. It is asked about many at once, since each question is a round trip. */
export class Symbols {
  private readonly known = new Map<string, NativeSymbol | undefined>();

  static async fetch(linker: Linker, queries: Query[], extras: Link[] = []): Promise<Symbols> {
    const wanted = queries.flatMap((query) => {
      const names = [...new Set([...spellings(query), ...neighbours(query)])];
      return query.libraries.flatMap(({ index }) => names.map((symbol) => ({ library: index, symbol })));
    });
    const links = [...wanted, ...extras];
    const symbols = new Symbols();
    const answers = await linker.find(links);
    links.forEach(({ library, symbol }, position) => symbols.known.set(`${library} ${symbol}`, answers[position]));
    return symbols;
  }

  get(library: number, symbol: string): NativeSymbol | undefined {
    return this.known.get(`${library} ${symbol}`);
  }

  find(query: Query): Found | undefined {
    for (const library of query.libraries) {
      const matches = spellings(query).flatMap((symbol): Found[] => {
        const known = this.get(library.index, symbol);
        if (!known?.isFunction || (query.ownOnly && !known.own)) return [];
        return [{ link: { library: library.index, symbol }, library, address: known.address }];
      });
      if (matches.some(({ address }) => address !== matches[0]!.address)) {
        const rivals = matches.map(({ link }) => link.symbol);
        const hint = `quote the one that you mean: ${listOf(
          rivals.map((symbol) => `|${symbol}|`),
          'or',
        )}`;
        throw new Malformed(query.name, `${listOf(rivals)} are different functions in ${library.name}`, hint);
      }
      if (matches.length > 0) return matches[0];
    }
    return undefined;
  }

  require(query: Query): Found {
    const found = this.find(query);
    if (found) return found;
    const { name, libraries } = query;
    const among = (names: string[]): string | undefined =>
      names.find((symbol) => libraries.some(({ index }) => this.get(index, symbol)));
    const variable = among(spellings(query));
    if (variable) throw new Malformed(name, `${variable} is a variable, not a function`);
    const near = among(neighbours(query));
    const hint = near
      ? `there is ${near}: add ${near.endsWith('_') ? '(LANGUAGE FORTRAN)' : `(ALIAS-FOR |${near}|)`}`
      : 'name its library with (LIBRARY |...|) or --library; nm -D lists what a library has, and C++ needs extern "C"';
    const [tried, places] = [spellings(query).map(shorten), libraries.map((library) => library.name)];
    throw new Malformed(name, `there is no function ${listOf(tried, 'or')} in ${listOf(places, 'or')}`, hint);
  }
}
