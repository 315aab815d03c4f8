// The types and constants that blocks define. They may stand in any order, so each is parsed when it is first named.
import type { Members } from '../kinds/enumeration.js';
import type { Type } from '../model/types.js';
import { shorten } from '../model/wording.js';
import type { Block } from './blocks.js';
import { Clashes } from './clashes.js';
import { AlreadyReported, attempt, Cursor, Malformed } from './cursor.js';
import { type Diagnostics, type Place, showPlace } from './diagnostics.js';
import { parseConstant, wordsIn } from './expressions.js';
import { numberOf } from './literals.js';
import { RESERVED_WORDS } from './parameter-syntax.js';
import { keyword, type List, type Node, showNode, type Token } from './read.js';
import { Scopes } from './scope.js';
import { finishEnumeration, parseCallback, parseMember, parseStruct, readEnumeration } from './type-forms.js';
import type { Literal, Vocabulary } from './vocabulary.js';

/** Types are parsed by recursion. */
const MOST_PENDING = 40;

interface Definition<T> {
  block: Block;
  name: Token;
  parse: () => T;
  /** That of a constant or a member. */
  expression?: Node;
  state: 'unparsed' | 'pending' | 'parsed';
  /** Nothing if it has an error. */
  value?: T;
}

/** One kind of name in all blocks. */
class Namespace<T> {
  readonly all: Definition<T>[] = [];
  readonly scopes = new Scopes<Definition<T>>();

  constructor(private readonly diagnostics: Diagnostics) {}

  add(block: Block, name: Token, parse: () => T): Definition<T> {
    const definition: Definition<T> = { block, name, parse, state: 'unparsed' };
    this.all.push(definition);
    return definition;
  }

  /** Once all are added, puts them in scope, and reports each name that would mean two of them. */
  share(blocks: Block[]): void {
    const { scopes, diagnostics } = this;
    if (this.all.length === 0) return;
    for (const definition of this.all) {
      const earlier = scopes.declare(definition.block, definition.name.text.toLowerCase(), definition);
      if (earlier) this.reportRepeat(earlier, definition, definition.name);
    }
    const clashes = new Clashes(scopes, () => true);
    for (const block of blocks) {
      for (const { name, place } of block.uses) {
        for (const { earlier, member } of diagnostics.isFull(place) ? [] : clashes.ofUsing(block.name, name))
          this.reportRepeat(earlier, member, place);
        scopes.use(block.name, name);
      }
    }
    scopes.useBundled(blocks);
  }

  private reportRepeat(earlier: Definition<T>, { name }: Definition<T>, place: Place): void {
    const here = place === name ? showNode(name) : `${showNode(name)}, from ${showPlace(name)},`;
    this.diagnostics.error(place, `${here} is already defined at ${showPlace(earlier.name)}`, 'rename one');
  }
}

export class Definitions {
  private readonly types: Namespace<Type>;
  private readonly constants: Namespace<Literal>;
  private pending = 0;

  constructor(
    blocks: Block[],
    private readonly diagnostics: Diagnostics,
  ) {
    this.types = new Namespace(diagnostics);
    this.constants = new Namespace(diagnostics);
    for (const block of blocks) {
      const vocabulary = this.vocabularyOf(block);
      for (const form of block.definitionForms) attempt(diagnostics, () => this.add(block, form, vocabulary));
    }
    this.types.share(blocks);
    this.constants.share(blocks);
    for (const definition of this.constants.all) this.settleConstant(definition);
    for (const definition of this.types.all) this.settle(definition);
  }

  vocabularyOf({ name: block }: Block): Vocabulary {
    const { types, constants } = this;
    const lookUp = <T>({ scopes }: Namespace<T>, name: Token): T | undefined => {
      const definition = scopes.find(block, name.text.toLowerCase());
      return definition && this.valueOf(definition, name);
    };
    return {
      block,
      type: (name) => lookUp(types, name),
      constant: (name) => lookUp(constants, name),
      typeNames: () => types.scopes.someNamesIn(block),
      constantNames: () => constants.scopes.someNamesIn(block),
    };
  }

  private add(block: Block, list: List, vocabulary: Vocabulary): void {
    const { diagnostics } = this;
    const word = keyword(list.first);
    const form = new Cursor(list);
    const token = form.takeToken(`the name of the ${word.toLowerCase()}`, 'symbol');
    const name = token.text.toLowerCase();
    if (word !== 'CONSTANT' && RESERVED_WORDS.includes(keyword(token)))
      throw new Malformed(
        token,
        `${keyword(token)} is a word of the language, so it cannot name a type`,
        'choose another name',
      );
    function unlessDamaged<T>(parse: () => T): () => T {
      return () => {
        if (list.damaged) throw new AlreadyReported(name);
        return parse();
      };
    }
    if (word === 'CONSTANT') {
      this.addConstant(
        block,
        token,
        list.damaged ? undefined : form.peek(),
        unlessDamaged(() => {
          const value = parseConstant(form.take('a value'), vocabulary);
          form.finish('arithmetic goes in parentheses: (2 * n)');
          return value;
        }),
      );
    } else if (word === 'ENUMERATION') this.addEnumeration(block, token, form, vocabulary);
    else {
      const parse = word === 'STRUCT' ? parseStruct : parseCallback;
      this.types.add(
        block,
        token,
        unlessDamaged(() => parse(name, form, vocabulary, diagnostics)),
      );
    }
  }

  private addConstant(
    block: Block,
    name: Token,
    expression: Node | undefined,
    parse: () => Literal,
  ): Definition<Literal> {
    if (numberOf(name) || /^[-+*/=<>]+$/.test(name.text))
      this.diagnostics.error(name, `${showNode(name)} cannot name a constant or a member`, 'choose another name');
    return Object.assign(this.constants.add(block, name, parse), { expression });
  }

  private addEnumeration(block: Block, token: Token, form: Cursor, vocabulary: Vocabulary): void {
    const name = token.text.toLowerCase();
    const syntax = form.list.damaged
      ? undefined
      : attempt(this.diagnostics, () => readEnumeration(form, this.diagnostics));
    const members = syntax?.members.map(({ name, value }) =>
      this.addConstant(block, name, value, () => parseMember(value, syntax.base, vocabulary)),
    );
    this.types.add(block, token, () => {
      if (!syntax || !members) throw new AlreadyReported(name);
      const values = members.map((member): Members[0] => [
        member.name.text.toLowerCase(),
        this.valueOf(member, token).value,
      ]);
      return finishEnumeration(name, syntax, values, vocabulary);
    });
  }

  /** Those that it names go first, and without recursion, since a chain of them may be as long as the file. */
  private settleConstant(first: Definition<Literal>): void {
    const waiting: { definition: Definition<Literal>; words: Token[] }[] = [];
    function enter(definition: Definition<Literal> | undefined): void {
      if (definition?.state !== 'unparsed') return;
      definition.state = 'pending';
      waiting.push({ definition, words: definition.expression ? wordsIn(definition.expression) : [] });
    }
    for (enter(first); waiting.length > 0;) {
      const { definition, words } = waiting.at(-1)!;
      const word = words.pop();
      if (word) enter(this.constants.scopes.find(definition.block.name, word.text.toLowerCase()));
      else this.parse(waiting.pop()!.definition);
    }
  }

  private settle<T>(definition: Definition<T>): void {
    if (definition.state !== 'unparsed') return;
    definition.state = 'pending';
    this.pending++;
    this.parse(definition);
    this.pending--;
  }

  private parse<T>(definition: Definition<T>): void {
    const { diagnostics } = this;
    // Hints are slow to find, and no more could be shown.
    if (!diagnostics.isFull(definition.name)) definition.value = attempt(diagnostics, definition.parse);
    definition.state = 'parsed';
  }

  /** For a name that is written at `place`. */
  private valueOf<T>(definition: Definition<T>, place: Place): T {
    const name = shorten(definition.name.text.toLowerCase());
    if (definition.state === 'pending') {
      const isType =
        this.types.scopes.find(definition.block.name, definition.name.text.toLowerCase()) ===
        (definition as Definition<unknown>);
      if (isType)
        throw new Malformed(
          place,
          `${name} cannot hold itself`,
          `for a pointer to another one, use POINTER TO ${name}`,
        );
      throw new Malformed(place, `the value of ${name} depends on itself`);
    }
    if (definition.state === 'unparsed' && this.pending === MOST_PENDING)
      throw new Malformed(
        place,
        `this is the end of a chain of ${MOST_PENDING} types, each of which needs a later one`,
        `define ${name} earlier`,
      );
    this.settle(definition);
    if (definition.value === undefined) throw new AlreadyReported(name);
    return definition.value;
  }
}
