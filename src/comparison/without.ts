/** `items` less one for each of `others` that is like it. */
export function without<T>(items: readonly T[], others: readonly T[], identify: (item: T) => string): T[] {
  const counts = new Map<string, number>();
  for (const other of others) counts.set(identify(other), (counts.get(identify(other)) ?? 0) + 1);
  return items.filter((item) => {
    const id = identify(item);
    const left = counts.get(id) ?? 0;
    counts.set(id, left - 1);
    return left <= 0;
  });
}
