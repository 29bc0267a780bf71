import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { after, before } from 'node:test';
import { TOOLS } from './tools.js';

/** Runs Chromium for the length of a test file, and gives a function that opens a page. */
export function useBrowser() {
  let browser;
  before(async () => {
    const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
    browser = await createRequire(`${TOOLS}/`)('playwright-core').chromium.launch({ executablePath });
  });
  after(() => browser?.close());
  return () => browser.newPage();
}
