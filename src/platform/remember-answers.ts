const MOST_ANSWERS = 10_000;

/** For a function of a name or a locale that is asked the same few things on every step. */
export function rememberAnswers<T>(answer: (key: string) => T): (key: string) => T {
  const known = new Map<string, T>();
  return (key) => {
    if (!known.has(key)) {
      if (known.size >= MOST_ANSWERS) known.clear();
      known.set(key, answer(key));
    }
    return known.get(key) as T;
  };
}
