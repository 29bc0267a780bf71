import { ImportSpecError, quote, quoteAll, suggest } from '../base/errors.js';
import { isAmong } from '../model/index.js';
import type {
  Arguments,
  Json,
  Param,
  Plan,
  RawArgument,
  RawArguments,
  RawValue,
  Scalar,
  Selection,
} from '../model/index.js';
import { readJSON, unquote } from '../spec/scanner.js';

/** Arguments from one place in a spec or a menu. A later layer overrides an earlier one. */
export interface Layer {
  args: RawArguments;
  /** True if the layer goes to several receivers, and each takes only the keys that it declares. */
  shared?: boolean;
}

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i;
const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

function fail(problem: string): never {
  throw new ImportSpecError('ARGUMENT', problem);
}

function untyped(raw: RawValue): Scalar {
  if (raw === true || raw === 'true') return true;
  if (raw === 'false') return false;
  if (raw === 'null') return null;
  return JSON_NUMBER.test(raw) && Number.isFinite(Number(raw)) ? Number(raw) : unquote(raw);
}

function typed(key: string, raw: RawArgument, { type, choices }: Param): Json {
  if (typeof raw === 'object') {
    if (type && type !== 'json') {
      fail(`The argument ${quote(key)} is a ${type}. Write with.${key}=..., not json.${key}=...`);
    }
    return typed(key, raw.json, { type: 'json', ...(choices && { choices }) });
  }
  let value: Json | undefined = untyped(raw);
  if (raw !== true && type === 'string') value = unquote(raw);
  if (raw !== true && type === 'number' && DECIMAL.test(raw) && Number.isFinite(Number(raw))) value = Number(raw);
  if (type === 'json') value = raw === true ? undefined : (readJSON(unquote(raw)) as Json | undefined);
  const given = `The argument ${quote(key)} ${raw === true ? 'has no value' : `is ${quote(raw)}`}, but must be`;
  if (value === undefined) fail(`${given} a list or an object of JSON, such as ["a","b"].`);
  if (type && type !== 'json' && typeof value !== type) fail(`${given} a ${type}.`);
  if (!isAmong(choices, value)) fail(`${given} one of ${choices?.map((each) => JSON.stringify(each)).join(', ')}.`);
  return value;
}

function entry(key: string, value: Json): Arguments[number] {
  return typeof value === 'object' && value !== null ? [key, JSON.stringify(value), 'json'] : [key, value];
}

export function untypedArguments(args: RawArguments): Arguments {
  return [...args].map(([key, raw]) => (typeof raw === 'object' ? [key, raw.json, 'json'] : [key, untyped(raw)]));
}

/** The keys under `with.` whose values spell a list or an object, and which some receiver gets as text without having asked for that. */
export function jsonGivenAsText({ selection, modules }: Plan): string[] {
  const selections = new Set<Selection>([selection]);
  for (const { includes, behind } of selections) {
    for (const below of [...includes, ...behind.selections]) selections.add(below);
  }
  const looksLikeJSON = (key: string): boolean => {
    const raw = selection.spec.options.with.get(key);
    return typeof raw === 'string' && readJSON(raw) !== undefined;
  };
  return modules.flatMap(({ bound: { holder, hook, bindings }, target }) => {
    const params = [...selections].find((each) => each.target.module === target.module)?.menu?.params;
    const ofMenu = [...(hook?.args ?? []), ...bindings.flatMap(({ args = [] }) => args)];
    const untypedArgs = [...(holder?.args ?? []), ...ofMenu.filter(([key]) => !params?.get(key)?.type)];
    return untypedArgs.filter(([key, , isJSON]) => !isJSON && looksLikeJSON(key)).map(([key]) => key);
  });
}

/** Hands arguments to their receivers and remembers which arrived, so that none is dropped in silence. */
export class Delivery {
  readonly #received = new Map<RawArguments, Set<string>>();
  readonly #declared = new Set<string>();

  to(receiver: string, layers: readonly Layer[], params?: ReadonlyMap<string, Param>): Arguments {
    for (const key of params?.keys() ?? []) this.#declared.add(key);
    const merged = new Map<string, RawArgument>();
    for (const { args, shared } of layers) {
      for (const [key, raw] of args) {
        if (params && !params.has(key)) {
          if (shared) continue;
          const declared = params.size > 0 ? `The params are ${quoteAll(params.keys())}.` : 'It declares none.';
          fail(`${receiver} has no argument ${quote(key)}.${suggest(key, params.keys())} ${declared}`);
        }
        merged.set(key, raw);
        this.#received.set(args, (this.#received.get(args) ?? new Set<string>()).add(key));
      }
    }
    if (!params) return untypedArguments(merged);
    return [...params].flatMap(([key, param]): Arguments => {
      const raw = merged.get(key);
      if (raw !== undefined) return [entry(key, typed(key, raw, param))];
      if (param.default !== undefined) return [entry(key, param.default)];
      return param.required ? fail(`${receiver} needs the argument ${quote(key)}. Add &with.${key}=...`) : [];
    });
  }

  requireReceived(args: RawArguments): void {
    const lost = [...args.keys()].filter((key) => !this.#received.get(args)?.has(key));
    if (lost[0] === undefined) return;
    fail(
      `Nothing receives the argument ${quoteAll(lost)}.${suggest(lost[0], this.#declared)} Arguments go to the ` +
        'generators of selected names, to onImport and to the constructor of "new".',
    );
  }
}
