import type { ReportedCycle } from './report.js';

/** Mermaid reads markup even inside quotes, and has `#code;` for a character that must stay as it is. */
function label(text: string): string {
  return `"${text.replace(/[^\p{L}\p{N} ./_()@-]/gu, (character) => `#${character.codePointAt(0)};`)}"`;
}

export function toMermaid(cycles: readonly ReportedCycle[]): string {
  const lines = cycles.flatMap(({ files, imports, error }, index) => {
    const ids = new Map(files.map((file, at) => [file, `c${index}f${at}`]));
    const arrows = imports.map(
      ({ file, to, lazyFix }) => `    ${ids.get(file)} ${lazyFix ? '-. make lazy .->' : '-->'} ${ids.get(to)}`,
    );
    return [
      `  subgraph c${index} [${label(`Cycle ${index + 1}${error ? ' (error)' : ''}`)}]`,
      ...files.map((file) => `    ${ids.get(file)}[${label(file)}]`),
      ...new Set(arrows),
      '  end',
    ];
  });
  return ['flowchart LR', ...lines].join('\n');
}
