/** A value as it was written; `true` stands for a key with no value. An argument's type is decided later, by `params`. */
export type RawValue = string | true;

/** An argument that `json.<key>=` has given is the text of a list or an object, whatever `params` say. */
export type RawArgument = RawValue | { json: string };
export type RawArguments = ReadonlyMap<string, RawArgument>;

export type Selector =
  { kind: 'name'; name: string } | { kind: 'tag'; name: string } | { kind: 'pattern'; pattern: RegExp };

export type Item = Selector & {
  exclude: boolean;
  as?: string;
  prefix?: string;
  suffix?: string;
  args: RawArguments;
};

export type NameCase = 'camel' | 'pascal' | 'snake' | 'constant';

export interface Options {
  rename?: { pattern: RegExp; replacement: string };
  prefix?: string;
  suffix?: string;
  case?: NameCase;
  version?: string;
  private: boolean;
  with: RawArguments;
  hook: boolean;
  /** The export whose methods are offered. */
  object?: string;
  /** The export that is constructed for each importer. */
  new?: string;
  probe: boolean;
  lazy: boolean;
  direct?: boolean;
}

export interface Spec {
  /** The specifier without its spec. */
  target: string;
  /** Undefined when the spec has no list. */
  list: Item[] | undefined;
  options: Options;
}

export function renames(options: Options): boolean {
  return [options.rename, options.prefix, options.suffix, options.case].some((option) => option !== undefined);
}

/** The export whose methods the spec offers. */
export function holderOf(options: Options): string | undefined {
  return options.object ?? options.new;
}
