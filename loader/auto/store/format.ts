// The text of a store's file: a line with a checksum and the store's key, and then JSON. This is the only file that
// knows the compact form.
import { checksum } from '../../../src/base/checksum.js';
import type { Fact } from './facts.js';

export interface Answer {
  /** The key of its question. */
  key: string;
  value: unknown;
  /** The answer holds while all these facts do. */
  facts: Fact[];
  /** So it does for these, but a frozen cache does without them: they are about files that the start does not load. */
  minorFacts: Fact[];
}

export interface Contents {
  isFrozen: boolean;
  answers: Answer[];
}

/** What a file is for. One that says otherwise is not read. */
export interface Heading {
  /** All that every answer depends on. */
  key: string;
  /** The URL that the file leaves out of all others, so that it can be moved. */
  base: string;
}

/** Many answers share a fact, so facts are listed once and referred to by index. */
interface Compact {
  isFrozen: boolean;
  facts: Array<[look: string, state: string, hash?: string]>;
  answers: Array<[key: string, value: unknown, facts: number[], minorFacts: number[]]>;
}

/** In the file, this stands for the base. JSON has no such character unescaped. */
const BASE = '\x01';

const movableKey = ({ key, base }: Heading): string => key.replaceAll(base, BASE);

export function fileNameFor(heading: Heading): string {
  return `${checksum(movableKey(heading))}.json`;
}

export function formatStore(heading: Heading, { isFrozen, answers }: Contents): string {
  const compact: Compact = { isFrozen, facts: [], answers: [] };
  const indexes = new Map<string, number>();
  const indexOf = ({ look, state, hash }: Fact): number => {
    const name = `${look} ${state} ${hash}`;
    let index = indexes.get(name);
    if (index === undefined) {
      index = compact.facts.length;
      indexes.set(name, index);
      compact.facts.push(hash === undefined ? [look, state] : [look, state, hash]);
    }
    return index;
  };
  const indexesOf = (facts: readonly Fact[]): number[] => [...new Set(facts.map(indexOf))];
  for (const { key, value, facts, minorFacts } of answers) {
    compact.answers.push([key, value, indexesOf(facts), isFrozen ? [] : indexesOf(minorFacts)]);
  }
  const body = JSON.stringify(compact).replaceAll(heading.base, BASE);
  return `${checksum(body)} ${movableKey(heading)}\n${body}`;
}

/** Undefined for a text that is damaged, or that has another heading. */
export function parseStore(heading: Heading, text: string): Contents | undefined {
  const body = text.slice(text.indexOf('\n') + 1);
  if (!text.startsWith(`${checksum(body)} ${movableKey(heading)}\n`)) return undefined;
  const compact = JSON.parse(body.replaceAll(BASE, () => heading.base)) as Compact;
  // Indexes cost less than patterns here, in code that V8 has not optimised yet and that runs for thousands of facts.
  const facts = compact.facts.map((fact): Fact => ({ look: fact[0], state: fact[1], hash: fact[2] }));
  const factAt = (index: number): Fact => facts[index] as Fact;
  const answers = compact.answers.map(([key, value, own, minor]): Answer => {
    return { key, value, facts: own.map(factAt), minorFacts: minor.map(factAt) };
  });
  return { isFrozen: compact.isFrozen, answers };
}
