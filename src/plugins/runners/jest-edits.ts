// The edits of importspec/jest: those for specs, before a file is compiled, and those of `auto`, afterwards.
import { pathToFileURL } from 'node:url';
import { getOrMake } from '../../base/collections.js';
import { runSync } from '../../base/task.js';
import type { Applied } from '../../hosts/apply.js';
import type { Tool } from '../../hosts/tool.js';
import { engine, messageOf, Warnings } from '../common.js';
import type { Session } from '../session.js';
import type { Auto } from './auto.js';
import { JestProject } from './jest-project.js';
import type { TransformOptions } from './jest-transformer.js';

const warn = new Warnings().through((text) => process.stderr.write(`${text}\n`));

/**
 * In watch mode Jest starts new workers for each run, and those are not given its flags. Only with `--runInBand` does
 * one process see the files change. It then keeps each compiled file until that file itself is saved.
 */
const OUTLIVES_CHANGES = process.argv.some((flag) => /^--watch(?:All|-all)?(?:=true)?$/.test(flag));

/** Jest makes its transformers anew for each test file, and what is known of the project should last longer. */
const ofProcess = new Map<string, JestEdits>();

export class JestEdits {
  readonly #project: JestProject;
  readonly #options: TransformOptions;
  readonly #session: Session;
  #last: { key: string; edited: Applied | undefined } | undefined;

  private constructor(options: TransformOptions) {
    this.#options = options;
    this.#project = new JestProject(options.config);
    this.#session = new (engine().Session)(this.#project.conditionsFor(options.supportsStaticESM));
  }

  /** `ofTestFile` holds the instances that last only as long as one transformer. */
  static for(options: TransformOptions, ofTestFile: Map<string, JestEdits>): JestEdits {
    const key = `${options.supportsStaticESM}\0${options.collectCoverage}\0${options.configString}`;
    return getOrMake(OUTLIVES_CHANGES ? ofTestFile : ofProcess, key, () => new JestEdits(options));
  }

  #tool(toCommonJS: (source: string) => string): Tool {
    return this.#project.tool(this.#options.supportsStaticESM ? undefined : toCommonJS, warn);
  }

  /** Also writes the generated modules. Jest asks for the key of a file that it has cached, and for nothing else. */
  forSpecs(source: string, path: string, toCommonJS: (source: string) => string): Applied | undefined {
    const key = `${path}\0${source}`;
    if (this.#last?.key === key) return this.#last.edited;
    const result = runSync(this.#session.transform(path, source, this.#tool(toCommonJS)));
    const [fault] = result?.faults ?? [];
    if (result && fault) {
      const message = result.faults.map(({ error }) => messageOf(error)).join('\n\n');
      // Jest shows the code at the first frame of a stack.
      const stack = `${message}\n    at ${path}:${fault.at.line}:${fault.at.column}`;
      throw Object.assign(new Error(message), { code: (fault.error as { code?: unknown }).code, stack });
    }
    this.#last = { key, edited: result?.edited };
    return this.#last.edited;
  }

  #auto(): Auto {
    // `auto` asks the tool only to resolve, so it has nothing to compile.
    const tool = this.#tool((source) => source);
    return this.#session.auto(tool, () => this.#project.runner(tool, this.#options));
  }

  /** The part of a file's key in Jest's cache that stands for the barrels which it imports. */
  keyForBarrels(source: string, path: string): string {
    if (OUTLIVES_CHANGES) return '';
    const auto = this.#auto();
    return runSync(auto.digestOf(runSync(auto.barrelsOf({ url: pathToFileURL(path).href, source }))));
  }

  /** Only the barrels that the source names are skipped in the compiled code, since only those are in its key. */
  forBarrels(source: string, path: string, compiled: string): Applied | undefined {
    if (OUTLIVES_CHANGES) return undefined;
    const auto = this.#auto();
    const url = pathToFileURL(path).href;
    const edits = runSync(auto.editsFor({ url, source: compiled }, runSync(auto.barrelsOf({ url, source }))));
    return edits.length > 0 ? engine().applyEdits(compiled, edits, '') : undefined;
  }
}
