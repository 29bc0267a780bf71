// The protocol's requests, each handed to the analysis in ../editor.
import { basename } from 'node:path';
import { CodeActionKind, CompletionItemKind, LSPErrorCodes, ResponseError } from 'vscode-languageserver/node';
import type {
  ClientCapabilities,
  CodeAction,
  Connection,
  Location,
  ServerCapabilities,
} from 'vscode-languageserver/node';
import type { CodeActionParams, TextDocumentPositionParams } from 'vscode-languageserver/node';
import { isSource } from '../../disk/source-files.js';
import { completionsAt } from '../editor/completion.js';
import { missingDeclarations } from '../editor/declaring.js';
import { ejectionAt } from '../editor/ejection.js';
import { hoverAt } from '../editor/hover.js';
import { definitionsAt, meaningAt, type MenuSymbol } from '../editor/meanings.js';
import { followMoves } from '../editor/moves.js';
import { findMentions } from '../editor/references.js';
import { RenameError, renameSymbol } from '../editor/rename.js';
import type { FileSites } from '../editor/sites.js';
import type { Workspace } from '../editor/workspace.js';
import type { Place, Span } from '../places.js';
import { realURLOf, type Documents } from './documents.js';
import { diagnosticOf, type Publisher } from './publisher.js';

const CREATE_DECLARATIONS = 'importspec.createDeclarations';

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

export interface Session {
  connection: Connection;
  workspace: Workspace;
  documents: Documents;
  publisher: Publisher;
  client: ClientCapabilities;
}

function symbolAt(found: FileSites, offset: number): { span: Span; symbol: MenuSymbol } | undefined {
  const at = meaningAt(found, offset);
  return at?.meaning.kind === 'symbol' ? { span: at.span, symbol: at.meaning } : undefined;
}

function codeActions(session: Session, found: FileSites, { range, context }: CodeActionParams): CodeAction[] {
  const { workspace, documents, publisher, client } = session;
  const { url } = found.file;
  const [start, end] = [documents.offsetOf(url, range.start), documents.offsetOf(url, range.end)];
  const touches = (span: Span): boolean => span.start <= end && start <= span.end;
  const project = workspace.projectOf(url);
  // An editor asks at every move of the cursor, and only a cycle's fix needs the whole project.
  const problems = project.quickProblems(url) ?? publisher.allProblems().get(url) ?? [];
  const actions: CodeAction[] = problems.filter(touches).flatMap((problem) =>
    problem.fixes.map(({ title, edits }) => ({
      title,
      kind: CodeActionKind.QuickFix,
      diagnostics: [diagnosticOf(problem, documents.rangesIn(url))],
      isPreferred: problem.fixes.length === 1,
      edit: documents.workspaceEdit(edits),
    })),
  );
  const isOnSpec = found.sites.some(
    (site) => site.use?.located && touches({ start: site.start - 1, end: site.end + 1 }),
  );
  const missing = isOnSpec ? missingDeclarations(project) : undefined;
  if (missing !== undefined) {
    const title = `Create ${basename(missing)}, for the types of specs`;
    actions.push({
      title,
      kind: CodeActionKind.QuickFix,
      command: { title, command: CREATE_DECLARATIONS, arguments: [url] },
    });
  }
  const ejection = ejectionAt(found, start, project);
  const mayCreate = client.workspace?.workspaceEdit?.resourceOperations?.includes('create');
  if (ejection && (ejection.created.length === 0 || mayCreate)) {
    const edit = documents.workspaceEdit(ejection.edits, ejection.created);
    actions.push({ title: 'Eject: rewrite this import as plain code', kind: CodeActionKind.RefactorRewrite, edit });
  }
  return actions.filter(({ kind }) => context.only?.some((wanted) => kind?.startsWith(wanted)) ?? true);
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
