export interface ExplainedName {
  /** The name that the importer gets. */
  name: string;
  /** `export` is a real re-export; `property` is read from CommonJS or JSON; `instance` is what `new` made. */
  kind: 'export' | 'property' | 'generated' | 'method' | 'instance';
  /** The file that defines it, and its name there; `*` is that file's namespace. */
  origin: { url: string; name: string };
  /** What a generator is given. An argument of the type `json` is a list or an object. */
  args?: Record<string, string | number | boolean | null>;
}

export interface Explanation {
  /** The URL that the specifier resolves to. */
  target: string;
  format: 'module' | 'commonjs' | 'json' | 'builtin';
  /** Each tag with its names; null where those cannot be known without `probe`. */
  tags: Record<string, string[] | null>;
  names: ExplainedName[];
  /** Absent when the target re-exports nothing. */
  barrel?: { skipped: boolean; reason: string };
  lazy: boolean;
  /** The generated module. */
  source: string;
}
