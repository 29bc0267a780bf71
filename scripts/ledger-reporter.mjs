// A reporter for node:test, which writes one line of JSON for each test: its file, its title, and whether it ran.

export default async function* ledgerReporter(events) {
  for await (const { type, data } of events) {
    if (type !== 'test:pass' && type !== 'test:fail') continue;
    if (data.details.type === 'suite') continue;
    // A test is known by the path of its source below test/, whichever folder it was compiled into.
    const file = String(data.file)
      .replaceAll('\\', '/')
      .replace(/^.*\/(?:\.tests-\d+|test)\//, '')
      .replace(/\.js$/, '.ts');
    yield `${JSON.stringify({ file, title: data.name, hasRun: !data.skip && !data.todo })}\n`;
  }
}
