// Concurrent clients.

export const range = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);

/** Runs `task(0)` to `task(count - 1)`, `clients` at a time, and returns their results in that order. */
export async function load(count, clients, task) {
  const results = [];
  let next = 0;
  const client = async () => {
    for (let n = next++; n < count; n = next++) results[n] = await task(n);
  };
  await Promise.all(range(clients).map(client));
  return results;
}

/** Keeps `clients` running `task(0)`, `task(1)`, ... until `work` ends. Returns what both gave. */
export async function underLoad(clients, task, work) {
  const results = [];
  let next = 0;
  let working = true;
  const client = async () => {
    do {
      const n = next++;
      results[n] = await task(n);
    } while (working);
  };
  const [value] = await Promise.all([work().finally(() => (working = false)), ...range(clients).map(client)]);
  return { value, results };
}
