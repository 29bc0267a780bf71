// Loads the transformer that importspec/jest hands a file on to.
import { getOrMake } from '../../base/collections.js';
import { ImportSpecError, quote } from '../../base/errors.js';
import { isPromise, type Maybe } from '../../base/task.js';
import type { SourceMap } from '../../hosts/apply.js';
import { resolveBesideJest, type JestConfig, type JestFolders } from './jest-project.js';

export interface TransformOptions {
  config: JestConfig;
  configString: string;
  instrument: boolean;
  supportsStaticESM: boolean;
  collectCoverage?: boolean;
  transformerConfig?: unknown;
}

export interface Output {
  code: string;
  map?: SourceMap | string | null | undefined;
}

export type Step<T> = (source: string, path: string, options: TransformOptions) => T;

export interface Transformer {
  canInstrument?: boolean | undefined;
  createTransformer?(options?: unknown): Maybe<Transformer>;
  getCacheKey?: Step<string> | undefined;
  getCacheKeyAsync?: Step<Maybe<string>> | undefined;
  process?: Step<Output> | undefined;
  processAsync?: Step<Maybe<Output>> | undefined;
}

/** A transformer's name, or false for none, with its options. */
export interface Choice {
  name: string | false;
  options: object;
}

const NONE: Transformer = { process: (code) => ({ code }) };

const made = new Map<string, WeakMap<object, Maybe<Transformer>>>();

/** Reads the option `transformer`. `others` are the options that importspec does not know. */
export function choiceIn(transformer: unknown, others: object): Choice {
  if (typeof transformer === 'string' || transformer === false) return { name: transformer, options: others };
  const [name, options = {}] = Array.isArray(transformer) ? (transformer as unknown[]) : [];
  if (typeof name === 'string' && typeof options === 'object' && options !== null) return { name, options };
  const problem = 'The option "transformer" of importspec/jest must be a name, a name and options in a list, or false.';
  throw new ImportSpecError('ARGUMENT', problem);
}

/** Makes a transformer once for its options. One that comes as a promise takes its place when it has come. */
function load(folders: JestFolders, { name, options }: Choice): Maybe<Transformer> {
  if (name === false) return NONE;
  const path = resolveBesideJest(folders, name.replace('<rootDir>', folders.rootDir));
  const known = getOrMake(made, path, () => new WeakMap<object, Maybe<Transformer>>());
  if (!known.has(options)) {
    const loaded = require(path) as Transformer & { default?: Transformer };
    const transformer = loaded.default ?? loaded;
    const created = transformer.createTransformer?.(options) ?? transformer;
    const settle = (ready: Transformer): Transformer => {
      known.set(options, ready);
      return ready;
    };
    known.set(options, isPromise(created) ? created.then(settle) : created);
  }
  return known.get(options) as Maybe<Transformer>;
}

/** Jest waits only for `createTransformer`, and does not tell that its root. So the current folder has to stand for it. */
export function loadEarly(choice: Choice): Maybe<Transformer> | undefined {
  try {
    return choice.name === 'babel-jest' ? undefined : load({ rootDir: process.cwd() }, choice);
  } catch {
    // The fault is reported at the first file, when the root is known.
    return undefined;
  }
}

export function loadReady(config: JestConfig, choice: Choice): Transformer {
  const transformer = load(config, choice);
  if (!isPromise(transformer)) return transformer;
  throw needsAbsolutePath(choice, 'is created asynchronously');
}

export function needsAbsolutePath({ name }: Choice, reason: string): ImportSpecError {
  const problem = `The transformer ${quote(String(name))} ${reason}. Give the option "transformer" its absolute path.`;
  return new ImportSpecError('UNSUPPORTED', problem);
}
