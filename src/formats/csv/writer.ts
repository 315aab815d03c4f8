// Writes replies as CSV: each row as it came, if it came as CSV, and then its answer.
import type { Warning } from '../../model/errors.js';
import { Char, isDigit } from '../json/characters.js';
import { JsonReplyCells } from '../json/reply-cells.js';
import type { JsonReader } from '../json/reader.js';
import { unescapeInto } from '../json/unescape.js';
import { after, type Rest } from '../rest.js';
import { Sink } from '../sink.js';
import { plainName } from '../table/columns.js';
import { Joined } from '../table/joined.js';
import { errorIn } from '../table/replies.js';
import { type Named, type Signature, valueColumns } from '../table/signature.js';
import { type Chunk, CHUNK_BYTES, type Part, type Replies, type TableWriter } from '../table/table.js';
import { CellWriter } from './cell-writer.js';
import { CsvRecord, Quoting, SEMICOLON } from './records.js';
import type { CsvPart, CsvTable } from './table.js';

export interface CsvStyle {
  /** The one that the reply's form has. The table's own is kept if it came in that form. */
  usualSeparator: number;
  /** The lines above the header stay, as they must where the reply replaces the table. */
  keepsPreamble: boolean;
}

function separatorOf(table: CsvTable | undefined, { usualSeparator }: CsvStyle): number {
  if (table?.usualSeparator === usualSeparator) return table.header.separator;
  return usualSeparator === Char.comma && table?.decimal === 'comma' ? SEMICOLON : usualSeparator;
}

function withFreeNames(added: string[], names: string[]): string[] {
  const taken = new Set(names.map(plainName));
  return added.map((name) => {
    let free = name;
    for (let number = 2; taken.has(free); number++) free = `${name}_${number}`;
    taken.add(free);
    return free;
  });
}

export class CsvWriter implements TableWriter {
  private readonly out: CellWriter;
  private readonly columns: Named[];
  private readonly mark: number;
  /** The table's own may be in the middle of a row that is being packed. */
  private readonly record: CsvRecord | undefined;

  constructor(
    private readonly signature: Signature,
    private readonly table: CsvTable | undefined,
    private readonly style: CsvStyle,
  ) {
    this.out = new CellWriter(separatorOf(table, style), table?.header.lineEnding ?? '\n');
    this.columns = valueColumns(signature);
    this.mark = table?.decimal === 'comma' ? Char.comma : Char.point;
    this.record = table && new CsvRecord(table.header.separator);
  }

  start(): Chunk {
    const { out, table } = this;
    const names = table?.header.names ?? [];
    if (table && !table.isPlainUtf8) out.utf8('\ufeff');
    if (table && this.style.keepsPreamble) out.copy(table.preamble);
    const added = withFreeNames([...this.columns.map(({ name }) => name), 'error', 'warnings'], names);
    for (const name of [...names, ...added]) out.words(name);
    out.endRow();
    return out.take();
  }

  *write(replies: Replies, rows: Part, first: number): Generator<Chunk, void> {
    const { out, record, columns } = this;
    const { count, text } = replies;
    const width = this.table?.header.names.length ?? 0;
    const cells = new JsonReplyCells(text, this.signature);
    for (let row = 0; row < count; row++) {
      let rest = record && readRecord(rows, first + row, record);
      for (; rest; rest = rest()) yield '';
      for (let cell = 0; cell < width; cell++)
        for (rest = this.echo(record!, cell, width); rest; rest = rest()) yield out.take();
      if (replies.hasFailed(row)) this.failure(replies, text, row);
      else {
        cells.cellsAt(replies.start(row));
        if (!this.signature.result) cells.cell()!.skip();
        for (let at = 0; at < columns.length; at++)
          for (rest = this.value(cells.cell()!, columns[at]!.shape.form === 'atom'); rest; rest = rest())
            yield out.take();
        out.next();
        this.warnings(cells.cell());
      }
      out.endRow();
      if (out.at >= CHUNK_BYTES) yield out.take();
    }
    yield out.take();
  }

  end(): Chunk {
    return '';
  }

  private echo(record: CsvRecord, cell: number, width: number): Rest {
    const { text } = record;
    const start = record.startOf(cell);
    const quoting = record.quotingOf(cell);
    if (cell < width - 1 || record.count <= width) return this.out.cell(text, start, record.endOf(cell), quoting);
    // Cells past the header's go into the last one, so that nothing is lost and the answer keeps its column.
    return this.out.cell(text, start - Number(quoting !== Quoting.none), record.end);
  }

  private failure(replies: Replies, text: Buffer, row: number): void {
    const { code, message, hint } = errorIn(replies, text, row);
    this.columns.forEach(() => this.out.next());
    this.out.words(`${code}: ${message}${hint ? ` (${hint})` : ''}`);
    this.out.next();
  }

  private warnings(reader: JsonReader | undefined): void {
    if (!reader) return this.out.next();
    const warnings = JSON.parse(reader.source()) as Warning[];
    this.out.words(warnings.map(({ code, message }) => `${code}: ${message}`).join('; '));
  }

  private value(reader: JsonReader, isAtom: boolean): Rest {
    const { out } = this;
    const { text, at: start } = reader;
    // Its digits are copied, so its value is not worked out.
    if (isDigit(text[start]!) || text[start] === Char.minus) {
      reader.skip();
      return this.number(text, start, reader.at);
    }
    const kind = reader.readAtom();
    if (kind === 'null') return out.next();
    // A string with no escape lies between its quotes as it is.
    if (kind === 'symbol' && !isAtom)
      return reader.plainBytes
        ? out.cell(text, start + 1, reader.at - 1)
        : this.escaped(text, start + 1, reader.at - 1);
    if (kind !== 'integer' && kind !== 'float') return this.json(reader, start);
    out.next();
    out.utf8(reader.word);
  }

  private escaped(text: Buffer, start: number, end: number): Rest {
    const own = new Sink();
    return after(unescapeInto(own, text, start, end), () => this.out.cell(own.contents));
  }

  private json(reader: JsonReader, start: number): Rest {
    reader.at = start;
    return after(reader.skipInSlices(), () => this.out.cell(reader.text, start, reader.at));
  }

  private number(text: Buffer, start: number, end: number): void {
    const { out } = this;
    out.next();
    out.copy(text, start, end);
    if (this.mark === Char.point) return;
    for (let at = out.at - (end - start); at < out.at; at++)
      if (out.memory[at] === Char.point) out.memory[at] = this.mark;
  }
}

function readRecord(rows: Part, row: number, record: CsvRecord): Rest {
  const { part, first } = rows instanceof Joined ? rows.find(row) : { part: rows, first: 0 };
  return (part as CsvPart).read(row - first, record);
}
