// The transform for Jest. It edits a file, and hands it on to the transformer that compiles it.
import { createHash } from 'node:crypto';
import { ImportSpecError, quote } from '../base/errors.js';
import { isPromise, runSync, type Maybe } from '../base/task.js';
import type { Applied, SourceMap } from '../hosts/apply.js';
import { mayHaveCompiledStar, mayHaveSpec, mayHaveTwoStars, mayNeedEdits } from '../syntax/marks.js';
import { engine, messageOf, Warnings } from './common.js';
import { JestProject, resolveBesideJest, type JestConfig, type JestFolders } from './jest-project.js';
import type { Session } from './session.js';

declare const BUILD_ID: string;

interface TransformOptions {
  config: JestConfig;
  configString: string;
  instrument: boolean;
  supportsStaticESM: boolean;
  transformerConfig?: unknown;
}

interface Output {
  code: string;
  map?: SourceMap | string | null | undefined;
}

type Step<T> = (source: string, path: string, options: TransformOptions) => T;

interface Transformer {
  canInstrument?: boolean | undefined;
  createTransformer?(options?: unknown): Maybe<Transformer>;
  getCacheKey?: Step<string> | undefined;
  process?: Step<Output> | undefined;
  processAsync?: Step<Maybe<Output>> | undefined;
}

/** Any other option goes to the transformer. */
interface Options {
  transformer?: string | [name: string, options: object];
}

const warn = new Warnings().through((text) => process.stderr.write(`${text}\n`));

const made = new Map<string, WeakMap<object, Maybe<Transformer>>>();

/** Makes a transformer once for its options. One that comes as a promise takes its place when it has come. */
function loadTransformer(config: JestFolders, name: string, options: object): Maybe<Transformer> {
  const path = resolveBesideJest(config, name.replace('<rootDir>', config.rootDir));
  const known = made.get(path) ?? new WeakMap<object, Maybe<Transformer>>();
  if (!made.set(path, known).get(path)?.has(options)) {
    const loaded = require(path) as Transformer & { default?: Transformer };
    const transformer = loaded.default ?? loaded;
    const created = transformer.createTransformer?.(options) ?? transformer;
    known.set(options, isPromise(created) ? created.then((ready) => (known.set(options, ready), ready)) : created);
  }
  return known.get(options) as Maybe<Transformer>;
}

/** Jest waits only for `createTransformer`, and does not tell that its root. So the current folder has to stand for it. */
function loadEarly(name: string, options: object): Maybe<Transformer> | undefined {
  try {
    return name === 'babel-jest' ? undefined : loadTransformer({ rootDir: process.cwd() }, name, options);
  } catch {
    // The fault is reported at the first file, when the root is known.
    return undefined;
  }
}

function readyTransformer(config: JestConfig, name: string, options: object): Transformer {
  const transformer = loadTransformer(config, name, options);
  if (!isPromise(transformer)) return transformer;
  const problem = `The transformer ${quote(name)} is created asynchronously. Give the option "transformer" its absolute path.`;
  throw new ImportSpecError('UNSUPPORTED', problem);
}

/** Our edits move no line, so a transformer's map is right but for the columns on theirs. */
function throughEdits(output: Output, edited: Applied | undefined, path: string): Output {
  if (!edited || !output.map) return output;
  const map = (typeof output.map === 'string' ? JSON.parse(output.map) : output.map) as SourceMap;
  return map.sources.length === 1
    ? { ...output, map: engine().chainMaps(map, edited.map(map.sources[0] ?? path)) }
    : output;
}

const BABELS_STAR = /if \(key === "default" \|\| key === "__esModule"(?=\) return;)/g;

/** The code that Babel writes for stars throws where two bring a menu. Here the first wins, as it does under tsc and swc. */
function finished(output: Output, edited: Applied | undefined, path: string, source: string): Output {
  const lenient = (): string => output.code.replace(BABELS_STAR, '$& || (key === "exportMenu" && key in exports)');
  // A file that has such code of its own may hold it in a string.
  const isAtRisk = mayHaveTwoStars(source) && !mayHaveCompiledStar(source);
  return throughEdits(isAtRisk ? { ...output, code: lenient() } : output, edited, path);
}

export function createTransformer({ transformer = 'babel-jest', ...rest }: Options = {}): Maybe<Transformer> {
  const [name, transformerConfig] = typeof transformer === 'string' ? [transformer, rest] : transformer;
  const sessions = new Map<boolean, Session>();
  let inner: Transformer | undefined;
  let project: JestProject | undefined;
  let last: { key: string; edited: Applied | undefined } | undefined;
  const next = ({ config }: TransformOptions): Transformer =>
    (inner ??= readyTransformer(config, name, transformerConfig));

  /** Also writes the generated modules. Jest asks for the key of a file that it has cached, and for nothing else. */
  function edit(source: string, path: string, options: TransformOptions): Applied | undefined {
    if (!mayNeedEdits(source)) return undefined;
    const { supportsStaticESM: isESM } = options;
    const key = `${isESM}\0${path}\0${source}`;
    if (last?.key === key) return last.edited;
    const compile = (text: string): string =>
      next(options)
        .process?.(text, path.replace(/\.\w+$/, '.importspec$&'), { ...options, transformerConfig, instrument: false })
        .code.replace(/\/\/# sourceMappingURL=\S+\s*$/, '') ?? text;
    project ??= new JestProject(options.config);
    const tool = project.tool(isESM ? undefined : compile, warn);
    const session = sessions.get(isESM) ?? new (engine().Session)(tool.conditions);
    sessions.set(isESM, session);
    const result = runSync(session.transform(path, source, tool));
    const [fault] = result?.faults ?? [];
    if (result && fault) {
      const message = result.faults.map(({ error }) => messageOf(error)).join('\n\n');
      // Jest shows the code at the first frame of a stack.
      const stack = `${message}\n    at ${path}:${fault.at.line}:${fault.at.column}`;
      throw Object.assign(new Error(message), { code: (fault.error as { code?: unknown }).code, stack });
    }
    last = { key, edited: result?.edited };
    return last.edited;
  }

  const handOn =
    <T>(
      step: (inner: Transformer, ...args: Parameters<Step<T>>) => T,
      finish: (result: T, edited: Applied | undefined, path: string, source: string) => T,
    ): Step<T> =>
    (source, path, options) => {
      const edited = edit(source, path, options);
      const result = step(next(options), edited?.code ?? source, path, { ...options, transformerConfig });
      return finish(result, edited, path, source);
    };
  const unchanged: Step<Output> = (code) => ({ code });

  const own: Transformer = {
    // Jest reads it after the first key, by which time the transformer is loaded.
    get canInstrument() {
      return inner?.canInstrument;
    },
    getCacheKey: handOn<string>(
      (each, source, path, options) => {
        const { configString, instrument, supportsStaticESM } = options;
        const key = each.getCacheKey?.(source, path, options) ?? [configString, instrument, supportsStaticESM].join();
        return createHash('sha1').update(`${BUILD_ID}\0${key}\0${path}\0${source}`).digest('hex');
      },
      (key) => key,
    ),
    process: handOn<Output>((each, ...args) => (each.process ?? unchanged).apply(each, args), finished),
    processAsync: handOn<Maybe<Output>>(
      (each, ...args) => (each.processAsync ?? each.process ?? unchanged).apply(each, args),
      async (output, ...rest) => finished(await output, ...rest),
    ),
  };
  const early = loadEarly(name, transformerConfig);
  return isPromise(early) ? early.then(() => own) : own;
}

/** As `dependencyExtractor`, it lets `--watch` and `--findRelatedTests` follow specs, and the includes of a menu. */
export function extract(code: string, path: string, usual: (code: string) => Set<string>): Set<string> {
  const targets = mayHaveSpec(code) || code.includes('exportMenu') ? engine().targetsIn(path, code) : [];
  return new Set([...usual(code), ...targets]);
}

/** Jest asks for this key when the module serves as its dependency extractor. */
export function getCacheKey(): string {
  return `importspec ${BUILD_ID}`;
}

export default { createTransformer, extract, getCacheKey };
