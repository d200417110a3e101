/** The streams that are read at the same time, at most. */
const WIDTH = 8;

/** The items of several streams as they arrive, so that the waits for different stores overlap. */
export async function* interleave<T>(streams: readonly AsyncIterable<T>[]): AsyncIterable<T> {
  type Arrival = { readonly from: AsyncIterator<T> } & (
    { readonly item: IteratorResult<T> } | { readonly error: unknown }
  );
  const open = new Set<AsyncIterator<T>>();
  const arrivals: Arrival[] = [];
  let wake: (() => void) | undefined;
  let started = 0;
  const arrive = (arrival: Arrival): void => {
    arrivals.push(arrival);
    wake?.();
  };
  const ask = (from: AsyncIterator<T>): void => {
    open.add(from);
    from.next().then(
      (item) => arrive({ from, item }),
      (error: unknown) => arrive({ from, error }),
    );
  };
  try {
    while (open.size || started < streams.length) {
      while (open.size < WIDTH && started < streams.length) ask(streams[started++]![Symbol.asyncIterator]());
      if (!arrivals.length) await new Promise<void>((resolve) => (wake = resolve));
      const arrival = arrivals.shift()!;
      if ('error' in arrival) throw arrival.error;
      if (arrival.item.done) {
        open.delete(arrival.from);
      } else {
        yield arrival.item.value;
        ask(arrival.from);
      }
    }
  } finally {
    // Each stream closes when its call under way ends. Nobody wants its rows or its failure any more.
    for (const iterator of open) iterator.return?.().catch(() => undefined);
  }
}
