declare const importspec: {
  meta: { name: string };
  rules: Record<'valid' | 'no-pitfalls' | 'prefer-braces', { create(context: unknown): {} }>;
  configs: { recommended: { name: string; plugins: Record<string, {}>; rules: Record<string, 'error' | 'warn'> } };
  /** For the setting `import-x/resolver-next` of eslint-plugin-import-x. */
  resolver: {
    interfaceVersion: 3;
    name: string;
    resolve(specifier: string, importer: string): { found: false } | { found: true; path: string | null };
  };
};

export = importspec;
