// Tells whether a plan outlives an edit. It does if the edited files have the imports, the exports and the effects that
// it was made from. Only those files are read for that, and the ones whose verdicts had followed calls into them.
import { checksum } from '../base/checksum.js';
import type { Gist, Outline, SourceReader, StaticImport, Topics } from '../model/index.js';
import { isStatic } from '../syntax/index.js';
import { mayHaveAwait } from '../syntax/marks.js';
import { Examiner } from './examiner.js';
import { Graph } from './graph.js';
import type { Vertex } from './vertex.js';

/** Types are no part of it, since Node never sees them. */
function shapeOf({ source, outline }: Vertex): string {
  const { imports, exports, facade } = outline as Outline;
  const statements = imports.filter(isStatic).filter(({ typeOnly }) => !typeOnly);
  const names = exports.flatMap((entry) => {
    if (entry.typeOnly || entry.type === 'reexport-all') return [];
    if (entry.type === 'direct') return `${entry.name} ${entry.localName}`;
    return `${entry.name} ${entry.importName} ${(imports[entry.importIndex] as StaticImport).specifier}`;
  });
  const texts = statements.map(({ importStart, importEnd }) => source.slice(importStart, importEnd));
  // A file with an `import()` is no barrel, whatever the lexer says.
  const isFacade = facade && imports.every(isStatic);
  // A barrel may have an empty menu, so for a file with a menu all of the text counts.
  const menu = names.includes('exportMenu exportMenu') ? source : '';
  return checksum([isFacade, ...texts, ...names.toSorted(), menu].join('\0'));
}

export function gistOf(vertex: Vertex, findings: Gist['findings']): Gist {
  return { format: vertex.resolved.format, shape: shapeOf(vertex), mayAwait: mayHaveAwait(vertex.source), findings };
}

/** Asks again, and notes which files the new answer has consulted. */
function findsTheSame(examiner: Examiner, vertex: Vertex, { findings }: Gist, topic: keyof Topics): boolean {
  const old = findings[topic];
  if (!old) return true;
  const { answer, consulted } = examiner.find(topic, vertex);
  old.consulted = consulted;
  return JSON.stringify(answer) === JSON.stringify(old.answer);
}

/** True if the plan that has these gists holds after the files at some URLs were edited. The gists are brought up to date. */
export function reviewEdits(
  reader: SourceReader,
  gists: ReadonlyMap<string, Gist>,
  edited: readonly string[],
): boolean {
  const graph = new Graph(reader);
  const examiner = new Examiner(graph);
  const open = (url: string, { format }: Gist): Vertex => graph.open(graph.vertexAt({ url, format }));
  for (const url of edited) {
    const gist = gists.get(url);
    const vertex = gist && open(url, gist);
    if (!gist || vertex?.kind !== 'module' || shapeOf(vertex) !== gist.shape) return false;
    // Where the old text had an `await` and the planner did not ask about it, the answer does not matter to the plan.
    if (!gist.mayAwait && examiner.awaits(vertex)) return false;
    const topics = ['awaits', 'early', 'verdict'] as const;
    if (!topics.every((topic) => findsTheSame(examiner, vertex, gist, topic))) return false;
  }
  for (const [url, gist] of gists) {
    const hasConsultedEdited = gist.findings.verdict?.consulted.some((other) => edited.includes(other));
    if (hasConsultedEdited && !findsTheSame(examiner, open(url, gist), gist, 'verdict')) return false;
  }
  return true;
}
