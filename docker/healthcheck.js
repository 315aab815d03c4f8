// The image's health check: exits with 0 if the server in this container can take calls.
import http from 'node:http';

/** @type {Record<string, string>} */
const WILDCARDS = { '0.0.0.0': '127.0.0.1', '::': '::1' };

const host = process.env.ROUTINED_HOST?.trim() || '127.0.0.1';
// Like the server, this ignores the tcp://... that Kubernetes may put in the variable.
const port = /^\d+$/.exec(process.env.ROUTINED_PORT?.trim() ?? '')?.[0] ?? 7070;

/** @param {string} reason */
function fail(reason) {
  console.error(reason);
  process.exit(1);
}

http
  .get({ host: WILDCARDS[host] ?? host, port, path: '/readyz' }, ({ statusCode }) =>
    statusCode === 200 ? process.exit(0) : fail(`/readyz answered ${statusCode}`),
  )
  .on('error', (error) => fail(error.message));
