import { quote } from '../base/errors.js';
import { Queries } from '../compiler/index.js';
import { Disk } from '../disk/disk.js';
import { resolveRequired } from '../disk/typescript.js';
import type { Resolved } from '../model/index.js';
import { Findings, locationOf } from './findings.js';
import type { Import, SourceFile } from './source-file.js';

/** Where an import leads; for one with a spec, where its target is. */
export function resolveImport(
  queries: Queries,
  { url }: { url: string },
  { written, located, attributes, how }: Import,
  specifier = located ? queries.targetOf(located) : written,
): Resolved {
  const base = located?.base ?? url;
  const required = how === 'require' ? resolveRequired(new Disk(), specifier, base) : undefined;
  // The disk never waits.
  return required ?? (queries.host.resolve(specifier, base, attributes) as Resolved);
}

/** `rewriteRelativeImportExtensions` passes over a specifier with a query. */
export function warnOfRewriting(file: SourceFile, { written, offset, how }: Import, findings: Findings): void {
  const { rewriteRelativeImportExtensions, noEmit, emitDeclarationOnly } = file.options ?? {};
  const asJavaScript = written.replace(/^(\.[^?]*\.[cm]?)tsx?(?=\?)/, '$1js');
  if (!rewriteRelativeImportExtensions || noEmit || emitDeclarationOnly || how === 'type' || asJavaScript === written) {
    return;
  }
  const message = `tsc does not rewrite the ending before a spec. Run "importspec build" on its output, or write ${quote(asJavaScript)}.`;
  findings.add(locationOf(file, offset), 'IMPORTSPEC_EXTENSION', message, 'warning');
}
