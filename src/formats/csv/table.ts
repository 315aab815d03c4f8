// A table of CSV, as people save it.
import { Failure } from '../../model/errors.js';
import { count } from '../../model/wording.js';
import { isWestern } from '../json/body.js';
import { Char } from '../json/characters.js';
import { Offsets } from '../offsets.js';
import type { PackedWriter } from '../packed/writer.js';
import { after, PAUSE_BYTES, type Rest, stepsOf } from '../rest.js';
import { type Feed, matchColumns, type PackCell, packCells, requireColumns } from '../table/columns.js';
import type { Argument } from '../table/signature.js';
import type { DecimalMark, Part, Table, TableRequest } from '../table/table.js';
import { type Block, readBlocks, recogniseText, type Text } from '../table/text.js';
import { CellPacker, mayBeNumber } from './cells.js';
import { findHeader, type Header, HEADER_BYTES, unclosedQuote } from './header.js';
import { MarkEvidence, Numeral } from './numbers.js';
import { CsvRecord, Quoting, SEMICOLON, Stop } from './records.js';

/** In place of a row's start. */
const EMPTY_LINE = -1;
const NO_TEXT = Buffer.alloc(0);
const OTHER_FILES = new Map([
  ['504b0304', 'a workbook, or a ZIP file'],
  ['d0cf11e0', 'a workbook'],
  ['1f8b08', 'packed with gzip'],
]);

export class CsvPart implements Block {
  readonly starts = new Offsets();
  used = 0;

  constructor(
    private readonly table: CsvTable,
    private readonly text: Buffer,
  ) {}

  get rowCount(): number {
    return this.starts.length;
  }

  read(row: number, record: CsvRecord): Rest {
    const start = this.starts.at(row);
    return record.read(start === EMPTY_LINE ? NO_TEXT : this.text, Math.max(0, start), true);
  }

  pack(row: number, writer: PackedWriter): Rest {
    const { table } = this;
    const rest = this.read(row, table.record);
    return rest ? after(rest, table.packRecord.bind(table, writer)) : table.packRecord(writer);
  }
}

/** What one run through a table carries from block to block. */
interface Progress {
  isFirstRun: boolean;
  /** 0 until the header has been passed. */
  rowNumber: number;
  /** In a table of one column, these become rows once another follows them. */
  emptyLines: number;
  evidence: MarkEvidence | undefined;
}

export class CsvTable implements Table {
  feeds: Feed[] = [];
  header!: Header;
  /** All that comes before the header. */
  preamble = NO_TEXT;
  decimal: DecimalMark = 'point';
  record!: CsvRecord;
  private text: Text | undefined = undefined;
  private cells: (PackCell | undefined)[] = [];
  private numericColumns: number[] = [];
  private readonly numeral = new Numeral();

  constructor(
    private readonly request: TableRequest,
    /** The one that is meant where the header shows none. */
    readonly usualSeparator: number,
  ) {}

  get isPlainUtf8(): boolean {
    return this.text!.encoding === 'utf-8' && !this.text!.hasMark;
  }

  *parts(): Generator<Part | undefined, void> {
    const { limits, decimal, advice } = this.request;
    const isFirstRun = !this.text;
    this.text ??= yield* this.recognise();
    const progress: Progress = { isFirstRun, rowNumber: 0, emptyLines: 0, evidence: undefined };
    const read = (block: Buffer, isLast: boolean): Generator<undefined, Block> =>
      progress.rowNumber === 0 ? this.readFirst(block, isLast, progress) : this.readRows(block, 0, isLast, progress);
    yield* readBlocks(this.text, { firstBytes: HEADER_BYTES, longestRow: limits.rowBytes, read });
    if (!isFirstRun) return;
    const implied = this.header.separator === SEMICOLON ? 'comma' : 'point';
    this.decimal = decimal ?? progress.evidence?.settle(advice) ?? implied;
  }

  packRecord(writer: PackedWriter): Rest {
    const { record, header } = this;
    if (record.count <= header.names.length) return packCells(this.feeds, this.cells, 0, writer);
    const cure = `; for decimal commas, use ${this.request.advice.decimal('comma')}`;
    throw new Failure(
      'bad-request',
      `the row has ${count(record.count, 'cell')}, but the header has ${header.names.length}`,
      {
        hint: `a cell that holds the separator needs quotes${header.names.length === 1 && header.separator === Char.comma ? cure : ''}`,
      },
    );
  }

  private *recognise(): Generator<undefined, Text> {
    const { span, charset } = this.request;
    const magic = span.slice(0, Math.min(4, span.length)).toString('hex');
    const other = OTHER_FILES.get(magic) ?? OTHER_FILES.get(magic.slice(0, 6));
    if (other)
      throw new Failure('bad-request', `the table is not text, but ${other}`, { hint: 'save it as plain CSV' });
    const text = yield* recogniseText(span);
    if (text.encoding !== 'windows-1252' || charset === undefined || isWestern(charset) || /^utf-?8$/.test(charset))
      return text;
    throw new Failure(
      'unsupported-media-type',
      'a table is read as UTF-8, UTF-16 or Windows-1252, and in no other charset',
    );
  }

  private *readFirst(block: Buffer, isLast: boolean, progress: Progress): Generator<undefined, Block> {
    const { isFirstRun } = progress;
    if (isFirstRun) yield* this.readHeader(block, isLast);
    const { separator, rowNumber, next } = this.header;
    if (isFirstRun && !this.request.decimal && separator !== Char.comma) progress.evidence = new MarkEvidence();
    progress.rowNumber = rowNumber;
    return yield* this.readRows(block, next, isLast, progress);
  }

  private *readHeader(block: Buffer, isLast: boolean): Generator<undefined, void> {
    const { request } = this;
    const header = yield* findHeader(block, isLast, this.usualSeparator, request);
    const names = header?.names ?? [];
    this.feeds = matchColumns(names, request);
    const isOneLine = header && isLast && !block.includes(Char.newline) && !block.includes(Char.return);
    requireColumns(this.feeds, names, request, isOneLine ? request.advice.oneLine : undefined);
    if (!header) throw new Failure('bad-request', 'the table has no header');
    this.header = header;
    this.preamble = Buffer.from(block.subarray(0, header.start));
    this.record = new CsvRecord(header.separator);
    this.cells = this.feeds.map(({ argument, column }) => column && this.cellOf(argument, column.index));
    this.numericColumns = this.feeds.flatMap(({ argument, column }) =>
      column && mayBeNumber(argument) ? column.index : [],
    );
  }

  private cellOf(argument: Argument, cell: number): PackCell {
    const { record } = this;
    const packer = new CellPacker(argument, this);
    return (_, writer) => packer.pack(record, cell, writer);
  }

  private *readRows(block: Buffer, from: number, isLast: boolean, progress: Progress): Generator<undefined, Block> {
    const { record } = this;
    const part = new CsvPart(this, block);
    const width = this.header.names.length;
    let start = from;
    for (let pauseAt = from + PAUSE_BYTES; start < block.length;) {
      const rest = record.read(block, start, isLast);
      if (rest) yield* stepsOf(rest);
      const { next } = record;
      if (next === Stop.unfinished) break;
      progress.rowNumber++;
      if (next === Stop.unclosedQuote) throw unclosedQuote(progress.rowNumber);
      if (!record.isEmpty || (width === 1 && record.count === 1 && record.quotingOf(0) !== Quoting.none)) {
        while (progress.emptyLines > 0) {
          part.starts.push(EMPTY_LINE);
          if (--progress.emptyLines % PAUSE_BYTES === 0) yield;
        }
        part.starts.push(start);
        if (progress.evidence && record.count <= width) this.gather(progress.evidence, progress.rowNumber);
      } else if (width === 1) progress.emptyLines++;
      start = next;
      if (start < pauseAt) continue;
      pauseAt = start + PAUSE_BYTES;
      yield;
    }
    part.used = start;
    return part;
  }

  private gather(evidence: MarkEvidence, rowNumber: number): void {
    const { record, numeral } = this;
    for (const cell of this.numericColumns)
      if (numeral.read(record.text, record.startOf(cell), record.endOf(cell))) evidence.add(numeral, rowNumber);
  }
}
