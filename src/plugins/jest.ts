// The transform for Jest. It edits a file, and hands it on to the transformer that compiles it.
import { createHash } from 'node:crypto';
import { after, isPromise, type Maybe } from '../base/task.js';
import type { Applied, SourceMap } from '../hosts/apply.js';
import { mayHaveCompiledStar, mayHaveSpec, mayHaveTwoStars, mayNeedEdits } from '../syntax/marks.js';
import { engine, readAutoOption } from './common.js';
import { JestEdits } from './runners/jest-edits.js';
import { choiceIn, loadEarly, loadReady, needsAbsolutePath } from './runners/jest-transformer.js';
import type { Output, Step, Transformer, TransformOptions } from './runners/jest-transformer.js';

declare const BUILD_ID: string;

/** Any other option goes to the transformer. */
interface Options {
  transformer?: unknown;
  auto?: unknown;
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
function withLenientStars(output: Output, source: string): Output {
  // A file that has such code of its own may hold it in a string.
  if (!mayHaveTwoStars(source) || mayHaveCompiledStar(source)) return output;
  return { ...output, code: output.code.replace(BABELS_STAR, '$& || (key === "exportMenu" && key in exports)') };
}

/** The edits of `auto` come last, so the transformer's map has to be led through them. */
function withDetours(output: Output, edited: Applied | undefined, path: string): Output {
  if (!edited) return output;
  const map = typeof output.map === 'string' ? (JSON.parse(output.map) as SourceMap) : output.map;
  return { ...output, code: edited.code, map: map && engine().chainMaps(edited.map(path), map) };
}

export function createTransformer({ transformer = 'babel-jest', auto, ...others }: Options = {}): Maybe<Transformer> {
  const choice = choiceIn(transformer, others);
  const isAuto = readAutoOption(auto, 'importspec/jest');
  const ofTestFile = new Map<string, JestEdits>();
  const early = loadEarly(choice);
  let inner: Transformer | undefined;

  const next = ({ config }: TransformOptions): Transformer => (inner ??= loadReady(config, choice));
  const handedOn = (options: TransformOptions): TransformOptions => ({ ...options, transformerConfig: choice.options });

  const compile: Step<Output> = (source, path, options) => {
    const compiler = next(options);
    if (!compiler.process) throw needsAbsolutePath(choice, 'is asynchronous, which serves ES modules alone');
    return compiler.process(source, path, handedOn(options));
  };

  const compileAsync: Step<Maybe<Output>> = (source, path, options) =>
    next(options).processAsync?.(source, path, handedOn(options)) ?? compile(source, path, options);

  const serveSpecs: Step<Applied | undefined> = (source, path, options) => {
    if (!mayNeedEdits(source)) return undefined;
    const generatedPath = path.replace(/\.\w+$/, '.importspec$&');
    const toCommonJS = (text: string): string =>
      compile(text, generatedPath, { ...options, instrument: false }).code.replace(
        /\/\/# sourceMappingURL=\S+\s*$/,
        '',
      );
    return JestEdits.for(options, ofTestFile).forSpecs(source, path, toCommonJS);
  };

  /** Makes the step that compiles a file, from the inner transformer's step of the same kind. */
  const processWith =
    (step: Step<Maybe<Output>>): Step<Maybe<Output>> =>
    (source, path, options) => {
      const edited = serveSpecs(source, path, options);
      return after(step(edited?.code ?? source, path, options), (compiled) => {
        const output = throughEdits(withLenientStars(compiled, source), edited, path);
        if (!isAuto) return output;
        return withDetours(output, JestEdits.for(options, ofTestFile).forBarrels(source, path, output.code), path);
      });
    };

  /** Makes the step that gives a file's key in Jest's cache, from the inner transformer's step of the same kind. */
  const keyWith =
    (stepOf: (compiler: Transformer) => Step<Maybe<string>> | undefined): Step<Maybe<string>> =>
    (source, path, options) => {
      const code = serveSpecs(source, path, options)?.code ?? source;
      const barrels = isAuto ? JestEdits.for(options, ofTestFile).keyForBarrels(source, path) : '';
      const compiler = next(options);
      const usual = [options.configString, options.instrument, options.supportsStaticESM].join();
      return after(stepOf(compiler)?.call(compiler, code, path, handedOn(options)) ?? usual, (key) =>
        createHash('sha1').update([BUILD_ID, key, barrels, path, code].join('\0')).digest('hex'),
      );
    };

  const ownTransformer = (known: Transformer | undefined): Transformer => ({
    // Jest reads it after the first key, by which time the transformer is loaded.
    get canInstrument() {
      return inner?.canInstrument;
    },
    getCacheKey: keyWith((compiler) => compiler.getCacheKey) as Step<string>,
    getCacheKeyAsync: keyWith((compiler) => compiler.getCacheKeyAsync ?? compiler.getCacheKey),
    // Jest compiles even ES modules synchronously if a transformer can.
    process: known && !known.process ? undefined : (processWith(compile) as Step<Output>),
    processAsync: processWith(compileAsync),
  });
  return isPromise(early) ? early.then(ownTransformer) : ownTransformer(early);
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
