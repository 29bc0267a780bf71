// `importspec lsp`. This folder speaks the protocol, and ../editor has the answers. Only that command loads this bundle.
import { existsSync } from 'node:fs';
import {
  createConnection,
  DidChangeWatchedFilesNotification,
  TextDocuments,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { isInstalled } from '../../base/urls.js';
import { isSource } from '../../disk/source-files.js';
import { Workspace } from '../editor/workspace.js';
import { Documents, realPathOf, realURLOf } from './documents.js';
import { Publisher } from './publisher.js';
import { CAPABILITIES, serveRequests } from './requests.js';
import type { Session } from './session.js';
import { Watcher } from './watcher.js';

function followDocuments({ connection, workspace, documents, publisher }: Session): void {
  const synced = new TextDocuments(TextDocument);
  const update = (document: TextDocument, isOpen: boolean): void => {
    const url = realURLOf(document.uri);
    if (url === undefined || !isSource(url)) return;
    if (isOpen) documents.open.set(url, document);
    else documents.open.delete(url);
    workspace.setText(url, isOpen ? document.getText().replace(/^\ufeff/, '') : undefined);
    publisher.schedule(isOpen && !isInstalled(url) ? url : undefined);
  };
  synced.onDidChangeContent(({ document }) => publisher.guarded(() => update(document, true)));
  synced.onDidClose(({ document }) => publisher.guarded(() => update(document, false)));
  synced.listen(connection);
}

function followDisk(session: Session): void {
  const { connection, workspace, publisher } = session;
  const note = (paths: readonly string[]): void => {
    if (publisher.guarded(() => workspace.noteDiskChanges(paths))) publisher.schedule();
  };
  const pathsOf = (uris: readonly string[]): string[] =>
    uris.flatMap((uri) => publisher.guarded(() => realPathOf(uri)) ?? []);
  connection.onDidChangeWatchedFiles(({ changes }) => note(pathsOf(changes.map(({ uri }) => uri))));
  connection.workspace.onDidRenameFiles(({ files }) => {
    note(pathsOf(files.flatMap(({ oldUri, newUri }) => [oldUri, newUri])));
    // TypeScript is about to update imports, and would edit declarations that still name the old path.
    publisher.guarded(() => publisher.checkAll());
  });
  connection.onInitialized(() => {
    if (session.client.workspace?.workspaceFolders) {
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        const kept = session.documents.folderURIs.filter((uri) => removed.every((folder) => folder.uri !== uri));
        setFolders(session, [...kept, ...added.map(({ uri }) => uri)]);
        publisher.schedule();
      });
    }
    if (session.client.workspace?.didChangeWatchedFiles?.dynamicRegistration) {
      const watchers = [{ globPattern: '**/*' }];
      connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }).catch(() => watchAlone());
    } else {
      watchAlone();
    }
  });
  function watchAlone(): void {
    const watcher = new Watcher(note);
    publisher.onChecked = (projects) =>
      watcher.setFolders(new Set([...workspace.folders, ...projects.flatMap((project) => project.watchedFolders())]));
  }
}

function setFolders({ workspace, documents }: Session, uris: string[]): void {
  documents.folderURIs = uris;
  workspace.folders = uris.flatMap((uri) => realPathOf(uri) ?? []);
  workspace.forgetProjects();
}

/** The library ends the process when the editor closes the input, says `exit`, or is gone. */
export function serve(): void {
  const connection = createConnection(process.stdin, process.stdout);
  const workspace = new Workspace();
  const documents = new Documents(workspace);
  const publisher = new Publisher(connection, workspace, documents);
  const session: Session = { connection, workspace, documents, publisher, client: {} };
  connection.onInitialize(({ capabilities, workspaceFolders, rootUri }) => {
    session.client = capabilities;
    setFolders(session, workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []));
    // Messages name files from the working folder, as those of the commands do.
    const [first] = workspace.folders;
    if (first !== undefined && existsSync(first)) process.chdir(first);
    const textDocumentSync = TextDocumentSyncKind.Incremental;
    return { serverInfo: { name: 'importspec' }, capabilities: { ...CAPABILITIES, textDocumentSync } };
  });
  followDocuments(session);
  followDisk(session);
  serveRequests(session);
  connection.listen();
}
