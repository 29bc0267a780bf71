import { parse } from 'yaml';

export function json(yaml) {
  return JSON.stringify(parse(yaml));
}
