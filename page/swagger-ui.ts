// The types of what the page uses of Swagger UI, whose bundle comes with none.

/** The groups and their operations are Immutable.js collections. */
interface Collection<Key, Item> {
  size: number;
  keys(): Iterable<Key>;
  first(): Item;
  map(change: (item: Item) => Item): this;
  filter(keeps: (item: Item) => boolean): this;
  sortBy(rank: (item: Item) => number | undefined): this;
  reduce<Sum>(add: (sum: Sum, item: Item) => Sum, start: Sum): Sum;
}

export interface Entry {
  get(key: 'path'): string;
  getIn(keys: ['operation', 'summary'], otherwise: string): string;
}

export type Entries = Collection<number, Entry>;

interface Group {
  get(key: 'operations'): Entries;
  update(key: 'operations', change: (entries: Entries) => Entries): Group;
}

export type Groups = Collection<string, Group>;

export type Component<Props> = (props: Props) => unknown;

interface Functions {
  getSampleSchema: (schema: unknown, type: unknown, options: unknown, example: unknown) => unknown;
  opsFilter: (groups: Groups, phrase: string) => Groups;
  resolveSubtree: (api: object, path: string[]) => Promise<{ spec: unknown; errors: never[] }>;
}

export interface System {
  React: {
    createElement: <Props>(type: string | Component<Props>, props?: Props, ...children: unknown[]) => unknown;
  };
  fn: Functions;
  layoutActions: { updateFilter: (phrase: string) => void };
  specSelectors: { taggedOperations: () => Groups };
  getStore: () => { dispatch: (action: { type: string; payload: unknown }) => void };
}

interface Components {
  RoutinesLayout: Component<{ getComponent: (name: string, connected: boolean) => Component<object> }>;
  responseBody: Component<{ content: unknown }>;
  Markdown: Component<{ source: string }>;
  /** The heading of a schema, which for a property is its name. */
  JSONSchema202012KeywordTitle: Component<{ title?: unknown }>;
}

export interface Plugin {
  fn?: Partial<Functions>;
  components?: Partial<Components>;
  wrapComponents?: { [Name in keyof Components]?: (original: Components[Name]) => Components[Name] };
  afterLoad?: (system: System) => void;
}

interface Request {
  headers: Record<string, string>;
}

interface Response {
  status: number;
}

interface Options {
  [setting: string]: unknown;
  plugins: ((system: System) => Plugin)[];
  requestInterceptor: (request: Request) => Request;
  responseInterceptor: (response: Response) => Response;
}

declare global {
  function SwaggerUIBundle(options: Options): System;
}
