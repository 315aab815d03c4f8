// HTTP with nothing added or mended. Unlike supertest, a request leaves at once, before it is awaited.
import http from 'node:http';
import net from 'node:net';

const agent = new http.Agent({ keepAlive: true });

function reply(status, headers, text) {
  const isJson = text && headers['content-type']?.includes('json');
  return { status, headers, text, body: isJson ? JSON.parse(text) : undefined };
}

/** `line` is a method and a path, such as 'GET /healthz'. */
export function send(server, line, body = undefined, headers = {}) {
  const [method, path] = line.split(' ');
  return new Promise((resolve, reject) => {
    const request = http.request(server.url, { method, path, headers, agent }, (response) => {
      const done = (chunks) => reply(response.statusCode, response.headers, Buffer.concat(chunks).toString());
      resolve(response.toArray().then(done));
    });
    request.on('error', reject).end(body);
  });
}

export function connect(server) {
  const { hostname, port } = new URL(server.url);
  // A server that refuses a request may reset the connection after its answer.
  return net.connect(Number(port), hostname).on('error', () => {});
}

/** Writes `bytes` as they are, and reads one reply, up to the end of the connection. */
export async function sendRaw(server, bytes) {
  const socket = connect(server);
  let text = '';
  socket.on('data', (data) => (text += data)).write(bytes);
  await new Promise((resolve) => socket.on('close', resolve));
  const [head, ...body] = text.split('\r\n\r\n');
  const [first, ...lines] = head.split('\r\n');
  const headers = lines.map((line) => line.split(/: (.*)/)).map(([name, value]) => [name.toLowerCase(), value]);
  return reply(Number(first.split(' ')[1]), Object.fromEntries(headers), body.join('\r\n\r\n'));
}

/** Sends each `[line, body, headers]` in one write, which fixes their order of arrival. Gives the raw replies. */
export async function sendAll(server, requests) {
  const texts = requests.map(([line, body, headers], at) => {
    const connection = at === requests.length - 1 ? 'close' : 'keep-alive';
    const fields = { host: 'localhost', connection, 'content-length': Buffer.byteLength(body), ...headers };
    const head = Object.entries(fields).map(([name, value]) => `${name}: ${value}\r\n`);
    return `${line} HTTP/1.1\r\n${head.join('')}\r\n${body}`;
  });
  const socket = connect(server);
  socket.write(texts.join(''));
  return Buffer.concat(await socket.toArray()).toString();
}

/** For bursts of calls, where an HTTP client would cost more than the service does. */
export const postAll = (server, path, bodies) =>
  sendAll(
    server,
    bodies.map((body) => [`POST ${path}`, body]),
  );
