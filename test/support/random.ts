/** A small linear congruential generator: the same seed gives the same cases on every machine. */
export function random(seed) {
  let state = seed >>> 0;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = (items) => items[below(items.length)];
  return {
    below,
    pick,
    chance: (percent) => below(100) < percent,
    shuffled: (items) =>
      items
        .map((item) => [below(100), item])
        .toSorted(([a], [b]) => a - b)
        .map(([, item]) => item),
    some: (items, most) => Array.from({ length: below(most + 1) }, () => pick(items)),
  };
}
