import { quote } from '../base/errors.js';
import { locationOf, type Findings } from './findings.js';
import type { Import, SourceFile } from './source-file.js';

/** `rewriteRelativeImportExtensions` passes over a specifier with a query. */
export function warnOfRewriting(file: SourceFile, { written, offset, how }: Import, findings: Findings): void {
  const { rewriteRelativeImportExtensions, noEmit, emitDeclarationOnly } = file.options ?? {};
  const asJavaScript = written.replace(/^(\.[^?]*\.[cm]?)tsx?(?=\?)/, '$1js');
  if (!rewriteRelativeImportExtensions || noEmit || emitDeclarationOnly || how === 'type' || asJavaScript === written)
    return;
  const message = `tsc does not rewrite the ending before a spec. Run "importspec build" on its output, or write ${quote(asJavaScript)}.`;
  findings.add(locationOf(file, offset), 'IMPORTSPEC_EXTENSION', message, 'warning');
}
