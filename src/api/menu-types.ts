type Value = string | number | boolean | null;

/** An object is the value of a `json` parameter. */
type Arguments = Record<string, Value | object | undefined>;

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

/** The `type` of a parameter whose values are of the given type. */
type TypeName<Type> = unknown extends Type
  ? 'string' | 'number' | 'boolean' | 'json'
  : Type extends string
    ? 'string'
    : Type extends number
      ? 'number'
      : Type extends boolean
        ? 'boolean'
        : Type extends object
          ? 'json'
          : never;

/** A parameter that `Args` names has to give the type that it has there. */
type AgreeingParams<Args> = string extends keyof Args
  ? unknown
  : {
      readonly [Key in keyof Args]?: {
        type?: TypeName<Args[Key]>;
        default?: Widened<Args[Key]>;
        required?: boolean;
        choices?: readonly unknown[];
      };
    };

/** Under `satisfies`, a default in a constant of its own has lost its literal type. */
type Widened<Type> = Type extends string
  ? string
  : Type extends number
    ? number
    : Type extends boolean
      ? boolean
      : Type extends object
        ? object
        : Type;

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
  > &
    AgreeingParams<Args>;
  generate?: Readonly<Record<string, (context: GeneratorContext<Args>) => unknown>>;
  /** Builds any listed name that the module lacks. Undefined refuses the name. */
  fallback?: (context: GeneratorContext<Args>) => unknown;
  onImport?: (context: ImportContext<Args>) => void;
  guarded?: readonly string[];
  /** Returns the names that are unavailable. */
  guard?: (names: string[]) => readonly string[] | undefined;
  include?: readonly string[];
}
