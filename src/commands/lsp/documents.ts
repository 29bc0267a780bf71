// Translates between the protocol's URIs and positions, and the real URLs and offsets that the analysis has.
import { sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type {
  CreateFile,
  Position,
  Range,
  TextDocumentEdit,
  TextEdit,
  WorkspaceEdit,
} from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { append } from '../../base/collections.js';
import { pathOf, realPath } from '../../disk/files.js';
import type { File } from '../../model/index.js';
import type { Workspace } from '../editor/workspace.js';
import type { FileEdit } from '../findings.js';
import type { Span } from '../places.js';
import { urlOf } from '../program.js';

/** Undefined for a URI that is no file. */
export function realURLOf(uri: string): string | undefined {
  const path = pathOf(uri);
  // `urlOf` gives the system's own case of letters, where VS Code has a small one for a drive.
  return path && urlOf(realPath(path));
}

export function realPathOf(uri: string): string | undefined {
  const url = realURLOf(uri);
  return url && fileURLToPath(url);
}

/** The analysis does not see a byte order mark, and some editors send it. */
const markLength = (document: TextDocument): number => Number(document.getText().startsWith('\ufeff'));

export class Documents {
  /** By their real URLs. */
  readonly open = new Map<string, TextDocument>();
  /** The URIs of the editor's folders, which may lead through links. */
  folderURIs: string[] = [];
  readonly #workspace: Workspace;

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  /** A file as the editor names it. */
  uriOf(url: string): string {
    const known = this.open.get(url)?.uri;
    if (known) return known;
    const path = fileURLToPath(url);
    for (const uri of this.folderURIs) {
      const real = realPathOf(uri);
      if (real && path.startsWith(real + sep)) {
        return uri.replace(/\/$/, '') + url.slice(pathToFileURL(real).href.length);
      }
    }
    return url;
  }

  /** Gives the function that turns the spans of one file into ranges. */
  rangesIn(url: string): (span: Span) => Range {
    const document = this.open.get(url) ?? TextDocument.create(url, '', 0, this.#workspace.textOf(url) ?? '');
    const shift = markLength(document);
    return ({ start, end }) => ({ start: document.positionAt(start + shift), end: document.positionAt(end + shift) });
  }

  offsetOf(url: string, position: Position): number {
    const document = this.open.get(url) ?? TextDocument.create(url, '', 0, this.#workspace.textOf(url) ?? '');
    return document.offsetAt(position) - markLength(document);
  }

  workspaceEdit(edits: readonly FileEdit[], created: readonly File[] = []): WorkspaceEdit {
    const byURL = new Map<string, FileEdit['edit'][]>();
    for (const { file, edit } of edits) append(byURL, file.url, edit);
    const changes = [...byURL].map(([url, own]): [string, TextEdit[]] => {
      const rangeOf = this.rangesIn(url);
      return [this.uriOf(url), own.map((edit) => ({ range: rangeOf(edit), newText: edit.text }))];
    });
    if (created.length === 0) return { changes: Object.fromEntries(changes) };
    const editing = (uri: string, own: TextEdit[]): TextDocumentEdit => ({
      textDocument: { uri, version: null },
      edits: own,
    });
    const start = { line: 0, character: 0 };
    const creations = created.flatMap(({ url, source }): Array<CreateFile | TextDocumentEdit> => [
      { kind: 'create', uri: this.uriOf(url), options: { overwrite: true } },
      editing(this.uriOf(url), [{ range: { start, end: start }, newText: source }]),
    ]);
    return { documentChanges: [...creations, ...changes.map(([uri, own]) => editing(uri, own))] };
  }
}
