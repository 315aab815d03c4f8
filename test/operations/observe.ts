// What an operator can see of a server, and clients that misbehave.
import { until } from '../support/server.js';
import { connect, send } from '../support/wire.js';

export const call = (server, name, args = [], headers = {}) =>
  send(server, `POST /call/${name}`, JSON.stringify(args), headers);

export const statusOf = async (...request) => (await send(...request)).status;

/** Each series, spelled as in the text, with its value. */
export async function metrics(server) {
  const { text } = await send(server, 'GET /metrics');
  return Object.fromEntries([...text.matchAll(/^([^#\n].*) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]));
}

export const untilMetric = (server, name, value) => until(async () => (await metrics(server))[name] === value);

/** Makes a change, and gives the log's line on the reload that follows. */
export async function reloadAfter(server, change = () => server.child.kill('SIGHUP')) {
  const verdicts = () => server.logs().filter(({ msg }) => /^reloaded|reload failed/.test(msg));
  const before = verdicts().length;
  change();
  return until(() => verdicts()[before]);
}

export const head = (route, length) => `POST ${route} HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${length}\r\n\r\n`;

/** Writes `bytes`, and reads nothing until `read`, which gives all that comes before the connection ends. */
export function stall(server, bytes = '') {
  const socket = connect(server).pause();
  socket.write(bytes);
  const closed = new Promise((resolve) => socket.on('close', resolve));
  async function read() {
    const chunks = [];
    socket.on('data', (chunk) => chunks.push(chunk)).resume();
    await closed;
    return Buffer.concat(chunks).toString();
  }
  return { socket, read };
}

export const stallAfterPost = (server, route, body) => stall(server, head(route, body.length) + body);
