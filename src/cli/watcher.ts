// Notices that files have changed. It polls, because change events miss bind mounts and a ConfigMap's link swap.
import fs from 'node:fs';

const POLL_MS = 300;

type Stamps = Map<string, string>;

function stamp(file: string): string {
  try {
    const { dev, ino, size, mtimeMs, ctimeMs } = fs.statSync(file);
    return [dev, ino, size, mtimeMs, ctimeMs].join(' ');
  } catch {
    return 'missing';
  }
}

function differ(a: Stamps, b: Stamps): boolean {
  return a.size !== b.size || [...a].some(([file, value]) => b.get(file) !== value);
}

export class Watcher {
  private loaded: Stamps;
  private libraries: string[] = [];
  private timer?: NodeJS.Timeout;

  /** Made before the first load, so that a change during it is not missed. */
  constructor(private readonly listFiles: () => string[]) {
    this.loaded = this.look();
  }

  /** The libraries that the last load asked for, whether it found them or not. */
  setLibraries(files: string[]): void {
    for (const file of this.libraries) if (!files.includes(file)) this.loaded.delete(file);
    for (const file of files) if (!this.loaded.has(file)) this.loaded.set(file, stamp(file));
    this.libraries = files;
  }

  start(onChange: () => void): void {
    let previous = this.loaded;
    this.timer = setInterval(() => {
      const now = this.look();
      // Only when two looks agree, so that a file is not loaded while it is being written.
      if (differ(now, this.loaded) && !differ(now, previous)) {
        this.loaded = new Map(now);
        onChange();
      }
      previous = now;
    }, POLL_MS);
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private look(): Stamps {
    return new Map([...this.listFiles(), ...this.libraries].map((file) => [file, stamp(file)]));
  }
}
