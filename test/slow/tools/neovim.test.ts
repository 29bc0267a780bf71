// Headless Neovim, set up as docs/editors.md says.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { condaProgram } from '../../../scripts/nodes.mjs';
import { root } from '../../support/harness.js';
import { start } from '../../support/processes.js';
import { project } from '../../support/project.js';

const SESSION = `
local function wait_for(condition) assert(vim.wait(60000, condition, 50), 'gave up waiting') end
local function place_cursor(word) vim.fn.cursor(1, vim.fn.getline(1):find(word, 1, true)) end
local seen = {}

vim.cmd.edit('main.ts')
wait_for(function() return #vim.diagnostic.get(0) > 0 end)
local diagnostic = vim.diagnostic.get(0)[1]
seen.diagnostic = { diagnostic.code, vim.fn.getline(1):sub(diagnostic.col + 1, diagnostic.end_col) }

place_cursor('warm')
local client = vim.lsp.get_clients({ name = 'importspec' })[1]
local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
local items = client:request_sync('textDocument/completion', params, 60000, 0).result
seen.completion = vim.tbl_map(function(item) return item.label end, items)

vim.lsp.buf.rename('hot')
wait_for(function() return vim.fn.getline(1):find(':hot') ~= nil end)
vim.cmd('silent wall')
vim.fn.writefile({ vim.json.encode(seen) }, 'seen.json')
`;

test('Neovim gets a diagnostic and a completion, and renames a tag', async () => {
  const [, setup] = /```lua\n([^]*?)```/.exec(readFileSync(join(root, 'docs/editors.md'), 'utf8'));
  const files = {
    'colours.ts': "export const red = 1, blue = 2;\nexport const exportMenu = { tags: { warm: ['red'] } };\n",
    'main.ts': "/* 🌍 */ import './colours.js?use=:warm,bleu';\n",
  };
  const app = project({ ...files, 'init.lua': setup, 'session.lua': SESSION }, { folder: 'my app' });
  const home = Object.fromEntries(
    ['CONFIG', 'DATA', 'STATE', 'CACHE'].map((kind) => [`XDG_${kind}_HOME`, app.path('../home')]),
  );
  const args = ['--headless', '-n', '-u', 'init.lua', '-c', 'luafile session.lua', '-c', 'qa!'];
  const { stderr } = await start(condaProgram('nvim', 'nvim>=0.12', 'nvim'), args, { cwd: app.dir, env: home }).done;
  assert.equal(app.read('colours.ts'), files['colours.ts'].replace('warm', 'hot'), stderr);
  assert.equal(app.read('main.ts'), files['main.ts'].replace('warm', 'hot'));
  assert.deepEqual(JSON.parse(app.read('seen.json')), {
    diagnostic: ['ERR_IMPORTSPEC_NOT_EXPORTED', 'bleu'],
    completion: ['warm', 'all', 'default'],
  });
});
