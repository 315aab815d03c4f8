// Where the page departs from how Swagger UI would show the document.
import { marked, unmarkedJson, unmarkedName } from './names.js';
import type { Api, PathItem } from './openapi.js';
import type { Plugin, System } from './swagger-ui.js';

/** One row for each routine: a line of text stands for the GET twin of a PURE one. */
function withoutTwin(path: string, { post, get, ...others }: PathItem): PathItem {
  if (!post?.operationId || get?.operationId !== `${post.operationId}.get`)
    return { ...others, ...(post && { post }), ...(get && { get }) };
  const names = (get.parameters ?? [])
    .filter((parameter) => parameter.in === 'query')
    .map(({ name = '' }) => `${encodeURIComponent(name)}=…`);
  const note = `It is PURE, so it also answers GET ${[path, names.join('&')].filter(Boolean).join('?')}`;
  return { post: { ...post, description: [post.description, note].filter(Boolean).join('\n') } };
}

/** The page sends the token itself, so Swagger UI is told of none. */
export function pageDocument({ openapi, info, tags, paths, components }: Api, root: URL): object {
  return marked({
    openapi,
    info,
    tags,
    components,
    servers: [{ url: root.href.replace(/\/$/, '') }],
    paths: Object.fromEntries(Object.entries(paths).map(([path, item]) => [path, withoutTwin(path, item)])),
  });
}

/** Indented, a small matrix would fill the screen. */
function oneLine(example: unknown): string {
  return JSON.stringify(example, null, 1).replace(/,\n */g, ', ').replace(/\n */g, '');
}

export function displayPlugin({ React: { createElement } }: System): Plugin {
  return {
    components: {
      RoutinesLayout: ({ getComponent }) =>
        createElement('div', { className: 'swagger-ui' }, createElement(getComponent('operations', true))),
      // Swagger UI would parse and print a reply again, which turns 2.0 into 2.
      responseBody: ({ content }) => createElement('pre', { className: 'microlight reply' }, String(content)),
    },
    wrapComponents: {
      // DOC lines are plain text, in which * multiplies and <x> is a parameter.
      Markdown:
        () =>
        ({ source }) =>
          createElement('div', { className: 'text' }, source),
      JSONSchema202012KeywordTitle: (Title) => (props) =>
        createElement(Title, {
          ...props,
          title: typeof props.title === 'string' ? unmarkedName(props.title) : props.title,
        }),
    },
    afterLoad({ fn }): void {
      const { getSampleSchema } = fn;
      fn.getSampleSchema = (schema, type, options, example): unknown => {
        const sample =
          example && typeof example === 'object' ? oneLine(example) : getSampleSchema(schema, type, options, example);
        return typeof sample === 'string' ? unmarkedJson(sample) : sample;
      };
    },
  };
}
