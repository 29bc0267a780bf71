// The quick fixes and the refactoring at a place.
import { basename } from 'node:path';
import { CodeActionKind, type CodeAction, type CodeActionParams } from 'vscode-languageserver/node';
import { missingDeclarations } from '../editor/declaring.js';
import { ejectionAt } from '../editor/ejection.js';
import type { FileSites } from '../editor/sites.js';
import type { Span } from '../places.js';
import { diagnosticOf } from './publisher.js';
import type { Session } from './session.js';

export const CREATE_DECLARATIONS = 'importspec.createDeclarations';

export function codeActions(session: Session, found: FileSites, { range, context }: CodeActionParams): CodeAction[] {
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
