export function rateOf(currency) {
  return { EUR: 1, CHF: 0.9 }[currency];
}
