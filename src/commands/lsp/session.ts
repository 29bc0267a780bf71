// The parts of a running server.
import type { ClientCapabilities, Connection } from 'vscode-languageserver/node';
import type { Workspace } from '../editor/workspace.js';
import type { Documents } from './documents.js';
import type { Publisher } from './publisher.js';

export interface Session {
  connection: Connection;
  workspace: Workspace;
  documents: Documents;
  publisher: Publisher;
  client: ClientCapabilities;
}
