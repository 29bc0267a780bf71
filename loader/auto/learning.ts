/** What only a run that learns something needs. It is a bundle of its own, so that a warm start loads none of it. */
export function learning(): typeof import('./learn.js') {
  return require('./learn.js') as typeof import('./learn.js');
}
