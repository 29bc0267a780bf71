// The files of stored bytecode: whose they may be, and what damage does to them.
import assert from 'node:assert/strict';
import { chmodSync, writeFileSync } from 'node:fs';
import { sealBytecode, unsealBytecode } from '../../loader/auto/compiled/own-bytecode.js';
import { formatIndex, Pack } from '../../loader/auto/compiled/pack.js';
import { ownFileSystem } from '../../loader/node/own-fs.js';
import { readTrusted } from '../../loader/node/trust.js';
import { checksum, checksumOfBytes, fingerprint } from '../../src/base/checksum.js';
import { test } from '../support/harness.js';
import { project } from '../support/project.js';

test('a file is not read if others may write to it or to its folder', () => {
  const app = project({ 'code.bin': 'code' });
  const readWith = (file, folder) => {
    chmodSync(app.path('code.bin'), file);
    chmodSync(app.dir, folder);
    return readTrusted(ownFileSystem, app.dir, 'code.bin')?.toString();
  };
  assert.equal(readWith(0o644, 0o755), 'code');
  assert.deepEqual([readWith(0o664, 0o755), readWith(0o646, 0o755), readWith(0o644, 0o777)], Array(3).fill(undefined));
});

test('nor if it belongs to another user', () => {
  const app = project({ 'code.bin': 'code' });
  chmodSync(app.path('code.bin'), 0o644);
  chmodSync(app.dir, 0o755);
  const ownedBy = (uid) => ({ ...ownFileSystem, fstatSync: (file) => ({ ...ownFileSystem.fstatSync(file), uid }) });
  assert.equal(readTrusted(ownedBy(process.getuid()), app.dir, 'code.bin').toString(), 'code');
  assert.equal(readTrusted(ownedBy(54321), app.dir, 'code.bin'), undefined);
});

test("the loader's bytecode is refused if it is of another build, cut short or changed", () => {
  const sealed = sealBytecode(Buffer.from('bytecode'), 'build-1');
  assert.equal(unsealBytecode(sealed, 'build-1').toString(), 'bytecode');
  assert.equal(unsealBytecode(sealed, 'build-2'), undefined);
  for (let at = 0; at < sealed.length; at++) {
    assert.equal(unsealBytecode(sealed.subarray(0, at), 'build-1'), undefined);
    assert.equal(unsealBytecode(Buffer.from(sealed).fill(0, at, at + 1), 'build-1'), undefined);
  }
});

test('a pack gives each source its own bytecode or none, whichever byte is flipped and wherever it is cut', () => {
  const sources = ['one', 'two', 'six', 'ten', 'nine'];
  const entries = sources.map((source) => {
    const bytes = Buffer.from(`code of ${source}`);
    return { key: fingerprint(source), bytes, length: bytes.length, age: 0, checksum: checksumOfBytes(bytes) };
  });
  const whole = Buffer.concat([formatIndex(entries), ...entries.map(({ bytes }) => bytes)]);
  const app = project({});
  chmodSync(app.dir, 0o755);
  const readAll = (bytes) => {
    writeFileSync(app.path('pack.bin'), bytes, { mode: 0o644 });
    const pack = Pack.open(ownFileSystem, app.dir, 'pack.bin');
    const found = [...sources, 'other'].map((source) => {
      const entry = pack.find(fingerprint(source));
      const code = entry && pack.read(entry);
      return code && Buffer.from(code).toString();
    });
    pack.close();
    return found;
  };
  const right = [...sources.map((source) => `code of ${source}`), undefined];
  assert.deepEqual(readAll(whole), right);
  for (let at = 0; at < whole.length; at++) {
    for (const damaged of [whole.subarray(0, at), Buffer.from(whole).fill(whole[at] ^ 1, at, at + 1)]) {
      readAll(damaged).forEach((code, index) => assert.ok(code === undefined || code === right[index], `at ${at}`));
    }
  }
});

test('a checksum tells apart texts that differ in one character, also where their middle lies inside it', () => {
  const sums = new Set();
  for (let length = 0; length < 10; length++) {
    for (const character of ['a', 'b', '🌍', '🌎']) sums.add(checksum(`${'x'.repeat(length)}${character}yyyy`));
  }
  assert.equal(sums.size, 40);
});
