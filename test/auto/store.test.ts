// The store of answers, over a disk in memory whose clock the tests set.
import assert from 'node:assert/strict';
import { Facts } from '../../loader/auto/store/facts.js';
import { formatStore, parseStore } from '../../loader/auto/store/format.js';
import { Store } from '../../loader/auto/store/store.js';
import { Disk } from '../../src/disk/disk.js';
import { UNKNOWABLE } from '../../src/model/index.js';
import { test } from '../support/harness.js';

const QUESTION = { key: 'question', subject: 'the question' };
const LONG_AGO = 1_000_001;

/** Each `run` is another process, which finds the store as the one before has left it. */
function world(initial) {
  const files = new Map();
  let stored;
  let clock = LONG_AGO;
  const self = {
    base: 'file:///app/',
    reads: [],
    misses: [],
    write: (name, text, ctimeMs = ++clock) => files.set(name, { text, ctimeMs }),
    remove: (name) => files.delete(name),
    url: (name) => self.base + name,
    run(work) {
      const nameOf = (path) => path.slice(self.base.length - 'file://'.length);
      const system = {
        lstatSync(path) {
          const file = files.get(nameOf(path));
          const isFolder = self.base.startsWith(`file://${path}/`);
          const kind = { isSymbolicLink: () => false, isDirectory: () => isFolder };
          if (isFolder) return { ...kind, size: 0, ctimeMs: clock, mtimeMs: 1, ino: 1 };
          return file && { ...kind, size: file.text.length, ctimeMs: file.ctimeMs, mtimeMs: 1, ino: 1 };
        },
        readFileSync(path) {
          self.reads.push(nameOf(path));
          return files.get(nameOf(path)).text;
        },
      };
      const heading = { key: `key ${self.base}`, base: self.base };
      const disk = new Disk(system);
      const listener = { onMiss: (subject, changed) => self.misses.push(changed) };
      const store = new Store(new Facts(disk, self.base), stored && parseStore(heading, stored), listener);
      const result = work(store, disk);
      if (store.isDirty) stored = formatStore(heading, store.takeContents());
      return result;
    },
    set: (names, options) => self.run((store) => store.set(QUESTION, 'answer', names.map(self.url), options)),
    get: () => self.run((store) => store.get(QUESTION)),
  };
  for (const [name, text] of Object.entries(initial)) self.write(name, text);
  return self;
}

test('an answer holds while its files have their stamps, and none is read to find that out', () => {
  const app = world({ 'a.js': 'one' });
  app.set(['a.js', 'missing.js']);
  app.reads.length = 0;
  assert.equal(app.get(), 'answer');
  assert.deepEqual(app.reads, []);
});

test('an edit of the same size and time, a removal and a new file each end it, and the miss names the file', () => {
  const changes = [(app) => app.write('a.js', 'two'), (app) => app.remove('a.js'), (app) => app.write('b.js', '')];
  for (const [index, change] of changes.entries()) {
    const app = world({ 'a.js': 'one' });
    app.set(['a.js', 'b.js']);
    change(app);
    app.run((store) => store.get(QUESTION) ?? store.set(QUESTION, 'new', []));
    assert.deepEqual(app.misses, [undefined, app.url(index === 2 ? 'b.js' : 'a.js')]);
  }
});

test('the same content under a new stamp holds, and is read only once', () => {
  const app = world({ 'a.js': 'one' });
  app.set(['a.js']);
  app.write('a.js', 'one');
  app.reads.length = 0;
  assert.deepEqual([app.get(), app.get(), app.reads], ['answer', 'answer', ['a.js']]);
});

test('a stamp that is too young is not trusted, since a second edit may leave it as it is', () => {
  const app = world({});
  const now = Date.now() + 5000.5;
  app.write('a.js', 'one', now);
  app.set(['a.js']);
  app.write('a.js', 'two', now);
  assert.equal(app.get(), undefined);
});

test('nothing is stored for a file that changed while the answer was made, or for what cannot be checked', () => {
  const app = world({ 'a.js': 'one' });
  const isStored = app.run((store, disk) => {
    disk.entry(app.url('a.js'));
    app.write('a.js', 'two');
    return [store.set(QUESTION, 1, [app.url('a.js')]), store.set(QUESTION, 1, [UNKNOWABLE])];
  });
  assert.deepEqual(isStored, [false, false]);
});

test('a frozen store forgets the minor facts, and no others', () => {
  const app = world({ 'loaded.js': 'one', 'left-out.js': 'one' });
  const options = { isMinor: (look) => look.endsWith('left-out.js') };
  app.set(['loaded.js', 'left-out.js'], options);
  app.write('left-out.js', 'two');
  assert.equal(app.get(), undefined);
  app.set(['loaded.js', 'left-out.js'], options);
  app.run((store) => store.freeze());
  app.write('left-out.js', 'six');
  assert.equal(app.get(), 'answer');
  app.write('loaded.js', 'two');
  assert.equal(app.get(), undefined);
});

test('an answer that is found to outlive an edit rests on the new text from then on', () => {
  const app = world({ 'a.js': 'one' });
  app.set(['a.js']);
  app.write('a.js', 'two');
  app.run((store) => {
    const hit = store.find(QUESTION, { mayChange: () => true });
    assert.deepEqual(hit.changed, [app.url('a.js')]);
    hit.renew('renewed', new Map());
  });
  assert.equal(app.get(), 'renewed');
  app.write('a.js', 'one');
  assert.equal(app.get(), undefined);
});

test('a question keeps its newest answers, and gives the first that fits', () => {
  const app = world({});
  for (const value of [1, 2, 3]) app.run((store) => store.set(QUESTION, value, [], { most: 2 }));
  const find = (wanted) => app.run((store) => store.find(QUESTION, { fits: (value) => value === wanted })?.value);
  assert.deepEqual([1, 2, 3].map(find), [undefined, 2, 3]);
});

test('a store moves with its project', () => {
  const app = world({ 'a.js': 'one' });
  app.run((store) => store.set(QUESTION, app.url('a.js'), [app.url('a.js')]));
  app.base = 'file:///moved/';
  assert.equal(app.get(), 'file:///moved/a.js');
});

test('a text with any character changed, or with another key, is not read', () => {
  const heading = { key: 'key', base: 'file:///app/' };
  const text = formatStore(heading, { isFrozen: false, answers: [{ key: 'k', value: 1, facts: [], minorFacts: [] }] });
  assert.equal(parseStore(heading, text).answers[0].value, 1);
  assert.equal(parseStore({ ...heading, key: 'other' }, text), undefined);
  for (let at = 0; at < text.length; at++) {
    assert.equal(parseStore(heading, `${text.slice(0, at)}~${text.slice(at + 1)}`), undefined, `at ${at}`);
  }
});
