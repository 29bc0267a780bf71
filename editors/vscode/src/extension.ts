// Starts the language server of the importspec that the workspace has installed. All the features are that server's.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import {
  commands,
  window,
  workspace,
  type ExtensionContext,
  type TextDocument,
  type TextEditorSelectionChangeEvent,
} from 'vscode';
import { LanguageClient, TransportKind } from 'vscode-languageclient/node';

const LANGUAGES = ['javascript', 'javascriptreact', 'typescript', 'typescriptreact'];

/** One server has all folders, so that a rename reaches every project and no edit comes twice. */
let client: LanguageClient | undefined;

/** The command of the nearest importspec that has a language server. */
function commandAbove(folder: string): string | undefined {
  const built = join(folder, 'node_modules/importspec/dist');
  if (existsSync(join(built, 'lsp.cjs'))) return join(built, 'cli.cjs');
  return dirname(folder) === folder ? undefined : commandAbove(dirname(folder));
}

async function startFor({ uri, languageId }: TextDocument): Promise<void> {
  // The server is the workspace's code, so a file from elsewhere may not choose it.
  const isEligible = workspace.isTrusted && LANGUAGES.includes(languageId) && workspace.getWorkspaceFolder(uri);
  const module = !client && isEligible && uri.scheme === 'file' && commandAbove(dirname(uri.fsPath));
  if (!module) return;
  const documentSelector = LANGUAGES.map((language) => ({ scheme: 'file', language }));
  // The client runs the module on the editor's own Node, and adds `--stdio`.
  const server = { module, args: ['lsp'], transport: TransportKind.stdio };
  client = new LanguageClient('importspec', 'importspec', server, { documentSelector });
  await client.start();
}

async function startForOpenFiles(): Promise<void> {
  for (const document of workspace.textDocuments) await startFor(document);
}

async function restart(): Promise<void> {
  await deactivate();
  await startForOpenFiles();
  if (!client) void window.showWarningMessage('No open file is in a project that has a recent importspec installed.');
}

/** In a spec, F12 asks for the declaration, which spares the user TypeScript's two guesses at what the whole string means. */
function noteCursor({ textEditor: { document, selection } }: TextEditorSelectionChangeEvent): void {
  const isInSpec = document.getWordRangeAtPosition(selection.active, /[^\s'"`]+[?&]use\b[^'"`]*/) !== undefined;
  void commands.executeCommand('setContext', 'importspec.isInSpec', isInSpec);
}

export async function activate({ subscriptions }: ExtensionContext): Promise<void> {
  subscriptions.push(
    window.onDidChangeTextEditorSelection(noteCursor),
    workspace.onDidOpenTextDocument(startFor),
    commands.registerCommand('importspec.restart', restart),
  );
  await startForOpenFiles();
}

export async function deactivate(): Promise<void> {
  const stopping = client;
  client = undefined;
  if (stopping?.isRunning()) await stopping.stop();
}
