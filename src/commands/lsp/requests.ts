// The protocol's requests, each handed to the analysis in ../editor.
import { CodeActionKind, CompletionItemKind, LSPErrorCodes, ResponseError } from 'vscode-languageserver/node';
import type { Location, ServerCapabilities, TextDocumentPositionParams } from 'vscode-languageserver/node';
import { isSource } from '../../disk/source-files.js';
import { completionsAt } from '../editor/completion.js';
import { hoverAt } from '../editor/hover.js';
import { definitionsAt, meaningAt, type MenuSymbol } from '../editor/meanings.js';
import { followMoves } from '../editor/moves.js';
import { findMentions } from '../editor/references.js';
import { RenameError, renameSymbol } from '../editor/rename.js';
import type { FileSites } from '../editor/sites.js';
import type { Place, Span } from '../places.js';
import { codeActions, CREATE_DECLARATIONS } from './code-actions.js';
import { realURLOf, type Documents } from './documents.js';
import type { Session } from './session.js';

const EVERY_FILE = { filters: [{ scheme: 'file', pattern: { glob: '**/*' } }] };

export const CAPABILITIES: ServerCapabilities = {
  completionProvider: { triggerCharacters: [...'?=&,:!(.{'] },
  hoverProvider: true,
  definitionProvider: true,
  declarationProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix, CodeActionKind.RefactorRewrite] },
  executeCommandProvider: { commands: [CREATE_DECLARATIONS] },
  workspace: {
    workspaceFolders: { supported: true, changeNotifications: true },
    fileOperations: { willRename: EVERY_FILE, didRename: EVERY_FILE },
  },
};

const ITEM_KINDS = {
  name: CompletionItemKind.Variable,
  tag: CompletionItemKind.EnumMember,
  option: CompletionItemKind.Keyword,
  parameter: CompletionItemKind.Property,
  value: CompletionItemKind.Value,
};

function symbolAt(found: FileSites, offset: number): { span: Span; symbol: MenuSymbol } | undefined {
  const at = meaningAt(found, offset);
  return at?.meaning.kind === 'symbol' ? { span: at.span, symbol: at.meaning } : undefined;
}

export function serveRequests(session: Session): void {
  const { connection, workspace, documents, publisher } = session;
  const locationOf = ({ url, ...span }: Place): Location => ({
    uri: documents.uriOf(url),
    range: documents.rangesIn(url)(span),
  });

  function inFile<T>(uri: string, answer: (found: FileSites) => T | undefined): T | null {
    const work = (): T | undefined => {
      const url = realURLOf(uri);
      const found = url !== undefined && isSource(url) ? workspace.sitesAt(url) : undefined;
      return found && answer(found);
    };
    return publisher.guarded(work) ?? null;
  }
  const atPosition =
    <Params extends TextDocumentPositionParams, T>(
      answer: (found: FileSites, offset: number, params: Params) => T | undefined,
    ) =>
    (params: Params): T | null =>
      inFile(params.textDocument.uri, (found) =>
        answer(found, documents.offsetOf(found.file.url, params.position), params),
      );

  connection.onCompletion(
    atPosition((found, offset) => {
      const completions = completionsAt(found, offset);
      const range = completions && documents.rangesIn(found.file.url)(completions.span);
      return (
        range &&
        completions.candidates.map(({ text, kind, detail }) => ({
          label: text,
          kind: ITEM_KINDS[kind],
          detail,
          textEdit: { range, newText: text },
        }))
      );
    }),
  );

  connection.onHover(
    atPosition((found, offset) => {
      const { url } = found.file;
      const hover = hoverAt(found, offset, workspace.projectOf(url).reading.disk);
      return (
        hover && {
          contents: { kind: 'markdown' as const, value: hover.text },
          range: documents.rangesIn(url)(hover.span),
        }
      );
    }),
  );

  const findDefinitions = atPosition((found, offset) => {
    const definitions = definitionsAt(found, offset);
    if (!definitions || !session.client.textDocument?.definition?.linkSupport) {
      return definitions?.places.map(locationOf);
    }
    const originSelectionRange = documents.rangesIn(found.file.url)(definitions.span);
    return definitions.places.map(locationOf).map(({ uri, range }) => ({
      originSelectionRange,
      targetUri: uri,
      targetRange: range,
      targetSelectionRange: range,
    }));
  });
  connection.onDefinition(findDefinitions);
  // Inside a specifier, TypeScript adds definitions of its own to ours. It has no answer to this request.
  connection.onDeclaration(findDefinitions);

  connection.onReferences(
    atPosition((found, offset, { context }) => {
      const at = symbolAt(found, offset);
      const mentions = at && findMentions(workspace.allSites(), at.symbol);
      return mentions
        ?.filter(({ isDefinition }) => context.includeDeclaration || !isDefinition)
        .map(({ file, span }) => locationOf({ url: file.url, start: span.start, end: span.end }));
    }),
  );

  connection.onPrepareRename(
    atPosition((found, offset) => {
      const at = symbolAt(found, offset);
      return at && { range: documents.rangesIn(found.file.url)(at.span), placeholder: at.symbol.name };
    }),
  );

  connection.onRenameRequest(
    atPosition((found, offset, { newName }) => {
      const at = symbolAt(found, offset);
      try {
        return at && documents.workspaceEdit(renameSymbol(workspace.allSites(), at.symbol, newName, workspace.trial));
      } catch (error) {
        if (error instanceof RenameError) return new ResponseError<void>(LSPErrorCodes.RequestFailed, error.message);
        throw error;
      }
    }),
  );

  connection.onCodeAction((params) => inFile(params.textDocument.uri, (found) => codeActions(session, found, params)));

  connection.onExecuteCommand(({ command, arguments: [url] = [] }) => {
    if (command === CREATE_DECLARATIONS) publisher.createDeclarations(String(url));
  });

  connection.workspace.onWillRenameFiles(({ files }) => {
    const work = (): ReturnType<Documents['workspaceEdit']> | undefined => {
      const moves = files.map(({ oldUri, newUri }) => ({
        from: realURLOf(oldUri) ?? oldUri,
        to: realURLOf(newUri) ?? newUri,
      }));
      const edits = followMoves(workspace.allSites(), moves);
      return edits.length > 0 ? documents.workspaceEdit(edits) : undefined;
    };
    return publisher.guarded(work) ?? null;
  });
}
