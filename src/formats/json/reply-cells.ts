// Reads a JSON reply as the cells that a packed one has: the result, each output, errno, and the warnings.
import { SetupError } from '../../model/errors.js';
import { type Cells, Key } from '../reader.js';
import type { Signature } from '../table/signature.js';
import { JsonReader } from './reader.js';

const [RESULT, OUT, ERRNO, WARNINGS] = [new Key('result'), new Key('out'), new Key('errno'), new Key('warnings')];

export class JsonReplyCells implements Cells {
  private readonly reader: JsonReader;
  private readonly keys: Key[];
  private readonly outputCount: number;
  private next = 0;

  constructor(text: Buffer, { outputs, setsErrno }: Signature) {
    this.reader = new JsonReader(text);
    this.outputCount = outputs.length;
    this.keys = [RESULT, ...outputs.map(({ name }) => new Key(name)), ...(setsErrno ? [ERRNO] : []), WARNINGS];
  }

  cellsAt(start: number): this {
    this.reader.at = start + '{'.length;
    this.next = 0;
    return this;
  }

  cell(): JsonReader | undefined {
    const { reader, outputCount } = this;
    const at = this.next++;
    const key = this.keys[at]!;
    if (outputCount > 0 && at === 1) this.expect(this.find(OUT) && reader.enterRecord());
    if (outputCount > 0 && at === outputCount + 1) this.expect(!reader.more());
    const isThere = this.find(key);
    this.expect(isThere || key === WARNINGS);
    return isThere ? reader : undefined;
  }

  /** A later server may add keys. */
  private find(key: Key): boolean {
    const { reader } = this;
    for (; reader.more(); reader.skip()) if (reader.key(key) === key.name) return true;
    return false;
  }

  private expect(holds: boolean): void {
    if (!holds) throw new SetupError('a reply does not fit the routine, which may have been declared anew meanwhile');
  }
}
