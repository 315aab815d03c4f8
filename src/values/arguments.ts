// Reads a call's arguments, by position or by name, into their slots.
import { Failure, type Warning } from '../model/errors.js';
import { isArgument, mayBeLeftOut, type Parameter, type Routine } from '../model/routine.js';
import { isNumeric, type Numeric, TYPES } from '../model/types.js';
import { count, didYouMean, listOf, shorten } from '../model/wording.js';
import type { AtomReader } from './atom-reader.js';
import { CELLS, PackedNumbers } from './cells.js';
import { Char, END } from './characters.js';
import { type Codec, codecFor, Misfit, type Scalar } from './conversions.js';
import { JsonReader } from './json-reader.js';
import { bracketsHint, enterListOfOne } from './lists.js';
import type { Plan, Slot } from './slot.js';
import type { Utf8 } from './utf8.js';

/** Reads the value of one argument. */
class Argument {
  private readonly codec: Codec;
  private readonly isString: boolean;

  constructor(
    readonly parameter: Parameter,
    readonly position: number,
  ) {
    this.codec = codecFor(parameter);
    this.isString = TYPES[parameter.type].family === 'string';
  }

  read(reader: AtomReader, { slots, warnings }: Plan): void {
    const slot = slots[this.position]!;
    const { optional, sizes, type } = this.parameter;
    slot.given = true;
    if (optional && reader.peek() === Char.n) {
      reader.skip();
      slot.absent = true;
    } else if (sizes.length === 0) {
      slot.value = this.convert(reader, slot, -1, warnings);
      if (this.isString) slot.length = (slot.value as Utf8).length;
    } else {
      if (isNumeric(type)) slot.numbers = new PackedNumbers(CELLS[TYPES[type].cell]);
      else slot.items = [];
      this.enter(reader, this.parameter.name, sizes.length === 1 ? 'an array' : 'a matrix: an array of rows');
      if (sizes.length === 1) slot.length = this.readElements(reader, slot, 0, warnings);
      else this.readRows(reader, slot, warnings);
    }
  }

  private enter(reader: AtomReader, label: string, wanted: string, index?: number): void {
    if (reader.peek() === Char.openArray) return reader.enter();
    reader.readAtom();
    const argument = this.parameter.name;
    const hint = bracketsHint(reader, this.parameter, index !== undefined);
    throw new Failure('type-mismatch', `${label} is ${reader.written}, but must be ${wanted}`, {
      argument,
      index,
      hint,
    });
  }

  private readRows(reader: AtomReader, slot: Slot, warnings: Warning[]): void {
    const { name } = this.parameter;
    for (let row = 0; reader.more(); row = ++slot.length) {
      if (reader.peek() === Char.openArray) reader.enter();
      else this.enter(reader, `${name}[${row}]`, 'an array: one row of the matrix', row);
      const columns = this.readElements(reader, slot, slot.numbers!.length, warnings);
      if (row === 0) slot.sentColumns = columns;
      if (columns === slot.sentColumns) continue;
      const message = `${name} is ragged: row ${row} has ${count(columns, 'element')}, but row 0 has ${slot.sentColumns}`;
      throw new Failure('wrong-shape', message, { argument: name, index: row });
    }
  }

  private readElements(reader: AtomReader, slot: Slot, firstIndex: number, warnings: Warning[]): number {
    const { numbers, items } = slot;
    let index = firstIndex;
    while (reader.more()) {
      const value = this.convert(reader, slot, index++, warnings);
      if (numbers) numbers.push(value as Numeric);
      else items!.push(value);
    }
    return index - firstIndex;
  }

  /** `index` is -1 for a scalar. */
  private convert(reader: AtomReader, slot: Slot, index: number, warnings: Warning[]): Scalar {
    reader.readAtom();
    reader.rounded = false;
    try {
      const value = this.codec.fromAtom(reader);
      // One warning an argument: one for each element could outweigh the reply.
      if (reader.rounded && warnings.at(-1)?.argument !== this.parameter.name) {
        const message = `${this.label(slot, index)} is ${reader.written}, which was rounded to ${value as Numeric}`;
        warnings.push({ code: 'rounded', ...this.site(index), message });
      }
      return value;
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      const message = `${this.label(slot, index)} is ${reader.written}, but ${error.message}`;
      throw new Failure(error.code, message, { ...this.site(index), hint: error.hint });
    }
  }

  private site(index: number): { argument: string; index?: number } {
    return { argument: this.parameter.name, index: index < 0 ? undefined : index };
  }

  private label({ length: row, sentColumns }: Slot, index: number): string {
    const { name, sizes } = this.parameter;
    if (sizes.length === 0) return name;
    return sizes.length === 1 ? `${name}[${index}]` : `${name}[${row}][${index - row * sentColumns}]`;
  }
}

export class Arguments {
  private readonly list: Argument[];
  private readonly byName: Map<string, Argument>;
  private readonly fewest: number;

  constructor(private readonly routine: Routine) {
    this.list = routine.parameters.flatMap((each, position) =>
      isArgument(each) ? [new Argument(each, position)] : [],
    );
    this.byName = new Map(this.list.map((argument) => [argument.parameter.name, argument]));
    this.fewest = this.list.findLastIndex(({ parameter }) => !mayBeLeftOut(parameter)) + 1;
  }

  read(reader: AtomReader, plan: Plan): void {
    const first = reader.peek();
    const start = reader.at;
    try {
      if (first === Char.openArray) this.readByPosition(reader, plan);
      else if (first === Char.openObject) this.readByName(reader, plan);
      else if (first === END) this.checkCount(0);
      else {
        const isQuoted = first === Char.quote && /^\s*[[{]/.test(reader.string());
        const hint = isQuoted
          ? 'the JSON is within a string, so it was encoded twice'
          : 'put even a single argument in brackets, as in [2]';
        throw new Failure('bad-request', 'the arguments must be a JSON array or object', { hint });
      }
    } catch (error) {
      // A value often misfits only because an argument is missing or misnamed, so that is reported first.
      if (error instanceof Failure) this.checkList(new JsonReader(reader.text, start));
      throw error;
    }
    for (const { parameter, position } of this.list) {
      if (parameter.optional && !plan.slots[position]!.given) plan.slots[position]!.absent = true;
    }
  }

  private readByPosition(reader: AtomReader, plan: Plan): void {
    let given = 0;
    for (reader.enter(); reader.more(); given++) {
      if (given < this.list.length) this.list[given]!.read(reader, plan);
      else reader.skip();
    }
    this.checkCount(given);
  }

  private readByName(reader: AtomReader, plan: Plan): void {
    for (reader.enter(); reader.more();) {
      const argument = this.named(reader.key());
      if (plan.slots[argument.position]!.given) {
        const { name } = argument.parameter;
        throw new Failure('bad-json', `the key ${name} is repeated, as names match in any case`, { argument: name });
      }
      // R writes every value as a list. By position, [[2]] is more likely a slip.
      const isListed = argument.parameter.sizes.length === 0 && enterListOfOne(reader);
      argument.read(reader, plan);
      if (isListed) reader.more();
    }
    this.checkPresent(({ position }) => plan.slots[position]!.given);
  }

  private checkList(reader: JsonReader): void {
    const first = reader.peek();
    if (first !== Char.openArray && first !== Char.openObject) return;
    const named = new Set<Argument>();
    let given = 0;
    for (reader.enter(); reader.more(); reader.skip()) {
      if (first === Char.openObject) named.add(this.named(reader.key()));
      given++;
    }
    if (first === Char.openArray) this.checkCount(given);
    else this.checkPresent((argument) => named.has(argument));
  }

  private named(key: string): Argument {
    const argument = this.byName.get(key) ?? this.byName.get(key.toLowerCase());
    if (argument) return argument;
    const message = `${this.routine.bareName} has no argument ${JSON.stringify(shorten(key))}; it takes ${this.summary()}`;
    throw new Failure('unknown-argument', message, {
      argument: shorten(key),
      hint: didYouMean(key, this.byName.keys()),
    });
  }

  private checkCount(given: number): void {
    if (given >= this.fewest && given <= this.list.length) return;
    const takesOneArray = this.list.length === 1 && this.list[0]!.parameter.sizes.length > 0;
    const hint = takesOneArray ? 'an array argument has brackets of its own, as in [[1, 2, 3]]' : undefined;
    const message = `${this.routine.bareName} takes ${this.summary()}, but was given ${given}`;
    throw new Failure('wrong-argument-count', message, { hint });
  }

  private checkPresent(isGiven: (argument: Argument) => boolean): void {
    const missing = this.list.find((argument) => !isGiven(argument) && !mayBeLeftOut(argument.parameter));
    if (!missing) return;
    const { name } = missing.parameter;
    const message = `${name} is missing; ${this.routine.bareName} takes ${this.summary()}`;
    throw new Failure('missing-argument', message, { argument: name });
  }

  private summary(): string {
    const most = this.list.length;
    if (most === 0) return 'no arguments';
    return `${this.fewest < most ? `${this.fewest} to ` : ''}${count(most, 'argument')} (${listOf([...this.byName.keys()])})`;
  }
}
