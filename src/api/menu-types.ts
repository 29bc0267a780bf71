type Value = string | number | boolean | null;
type Arguments = Record<string, Value | undefined>;

export interface GeneratorContext<Args = Arguments> {
  /** The name in the menu. */
  name: string;
  /** The name that the importer gets. */
  as: string;
  args: Args;
  /** The URL of the importing file. */
  importer: string;
}

export interface ImportContext<Args = Arguments> {
  importer: string;
  /** The final names. */
  names: string[];
  args: Args;
}

type Typed<Name, Type> = { type?: Name; default?: Type; required?: boolean; choices?: readonly Type[] };

/** The shape of `exportMenu`. `Args` is what its `params` make of the arguments. */
export interface ExportMenu<Args = Arguments> {
  version?: string;
  defaults?: readonly string[];
  optional?: readonly string[];
  tags?: Readonly<Record<string, readonly string[]>>;
  params?: Readonly<
    Record<
      string,
      Typed<'string', string> | Typed<'number', number> | Typed<'boolean', boolean> | Typed<'json', object>
    >
  >;
  generate?: Readonly<Record<string, (context: GeneratorContext<Args>) => unknown>>;
  /** Builds any listed name that the module lacks. Undefined refuses the name. */
  fallback?: (context: GeneratorContext<Args>) => unknown;
  onImport?: (context: ImportContext<Args>) => void;
  guarded?: readonly string[];
  /** Returns the names that are unavailable. */
  guard?: (names: string[]) => readonly string[] | undefined;
  include?: readonly string[];
}
