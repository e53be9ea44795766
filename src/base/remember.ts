/** Keeps the latest result, since thousands of sensors are retuned in turn between the same two designs. */
export function rememberingPairs<Key, Result>(work: (from: Key, to: Key) => Result): (from: Key, to: Key) => Result {
  let latest: { from: Key; to: Key; result: Result } | undefined;
  return (from, to) => {
    if (latest?.from !== from || latest.to !== to) latest = { from, to, result: work(from, to) };
    return latest.result;
  };
}
