// The settings `environment` and `assets`, with the real jsdom and happy-dom.
import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { assertPassed, copies, runProject } from '../reuse/support.js';
import { project, root, run, write } from '../support/binaries.js';

const HEAD = `import assert from 'node:assert/strict'; import { test } from 'node:test';`;

const manifest = (tsr) => ({ 'package.json': JSON.stringify({ type: 'module', tsr }) });

function installLibraries(cwd) {
  mkdirSync(join(cwd, 'node_modules'), { recursive: true });
  for (const name of ['jsdom', 'happy-dom'])
    symlinkSync(join(root, 'node_modules', name), join(cwd, 'node_modules', name), 'junction');
}

/** Each copy first looks for what the other would have left, and then leaves it. */
const PAGE = `${HEAD}
  import styles from './card.module.css';
  import logo from './logo.svg';
  import text from './logo.svg?raw';
  import './theme.css';

  test('has one global object, which a preload has seen', () => {
    assert.ok([window, self, top, parent, document.defaultView].every((each) => each === globalThis));
    assert.equal(document.title, 'preloaded');
    assert.equal(location.href, 'https://shop.test/cart');
  });

  test('imports styles and images', () => {
    assert.deepEqual([styles.title, logo, text], ['title', '/logo.svg', '<svg/>']);
  });

  test('has a fresh window', () => {
    assert.deepEqual([document.body.innerHTML, localStorage.length, document.cookie], ['', 0, '']);
    assert.equal(customElements.get('shop-badge'), undefined);
    assert.equal(window.leftOver, undefined);
    for (const owner of [Node, HTMLElement, Document, Storage, CSSStyleDeclaration, document.body.classList.constructor])
      assert.equal(owner.prototype.leftOver, undefined, owner.name);
    assert.equal(document.body.offsetWidth, 0);
    assert.equal(innerWidth, 1024);
  });

  test('changes the window', () => {
    document.body.innerHTML = '<shop-badge></shop-badge>';
    customElements.define('shop-badge', class extends HTMLElement {
      disconnectedCallback() {
        throw new Error('the page was taken down');
      }
    });
    localStorage.setItem('note', 'hi');
    document.cookie = 'visits=1';
    window.leftOver = true;
    window.innerWidth = 320;
    for (const owner of [Node, HTMLElement, Document, Storage, CSSStyleDeclaration, document.body.classList.constructor])
      Object.defineProperty(owner.prototype, 'leftOver', { value: true });
    Object.defineProperty(HTMLElement.prototype, 'offsetWidth', { value: 50 });
  });

  test('removes a listener when its signal aborts', (t) => {
    const listener = t.mock.fn();
    const controller = new AbortController();
    document.addEventListener('saved', listener, { signal: controller.signal });
    document.dispatchEvent(new Event('saved'));
    controller.abort();
    document.dispatchEvent(new Event('saved'));
    assert.equal(listener.mock.callCount(), 1);
  });

  test('sends blobs and forms', async () => {
    const sent = (body) => new Request('https://shop.test/', { method: 'POST', body }).text();
    assert.equal(await sent(new Blob(['tea'])), 'tea');
    const form = new FormData();
    form.append('order', new File(['two cups'], 'order.txt'));
    assert.match(await sent(form), /two cups/);
    assert.match(URL.createObjectURL(new Blob(['tea'])), /^blob:/);
  });

  test('compiles decorators', async () => {
    assert.equal((await import('./decorated.ts')).default, 'class');
  });`;

const FILES = {
  'card.module.css': '.title { color: red }',
  'theme.css': 'body { margin: 0 }',
  'logo.svg': '<svg/>',
  'preload.cjs': `document.title = 'preloaded';`,
  'decorated.ts': `
    let kind = '';
    @((_: unknown, context: ClassDecoratorContext) => void (kind = context.kind))
    class Cart {}
    export default kind;`,
};

const LISTENERS = `${HEAD}
  function clickBroken() {
    const button = document.createElement('button');
    button.addEventListener('click', () => {
      throw new Error('the listener broke');
    });
    button.click();
  }
  test('unheard', clickBroken);
  test('heard', () => {
    window.addEventListener('error', (event) => event.preventDefault());
    clickBroken();
  });`;

for (const environment of ['jsdom', 'happy-dom']) {
  describe(environment, () => {
    const settings = { environment, environmentOptions: { url: 'https://shop.test/cart' }, require: './preload.cjs' };

    it('gives a process its window before the preloads', () => {
      const files = { ...manifest(settings), ...FILES, 'page.test.js': PAGE };
      assertPassed(runProject(files, { isolation: 'process', prepare: installLibraries }));
    });

    it('gives each file of a warm process a fresh window, and a file without a DOM none', () => {
      const projects = { dom: { ...settings, files: 'copy*.test.js' }, plain: { files: 'plain.test.js' } };
      const plain = `${HEAD}
        test('has no DOM', async () => {
          assert.deepEqual([typeof window, typeof document], ['undefined', 'undefined']);
          assert.ok(Buffer.alloc(1) instanceof Uint8Array);
          await assert.rejects(import('./theme.css'));
        });`;
      const files = { ...manifest({ projects }), ...FILES, ...copies(PAGE, 'js', 3), 'plain.test.js': plain };
      const result = runProject(files, { prepare: installLibraries });
      assertPassed(result);
      assert.equal(result.starts, 4);
      assert.ok(result.processes <= 2, result.output);
    });
  });
}

it('an error in a listener fails its test, unless the window has a listener for errors', () => {
  const files = { ...manifest({}), 'listeners.test.js': LISTENERS };
  const { status, output } = runProject(files, { args: ['--environment', 'jsdom'], prepare: installLibraries });
  assert.equal(status, 1);
  assert.match(output, /^ +not ok 1 - unheard\n.*the listener broke.*^ +ok 2 - heard/ms);
});

it('a missing package fails the file, and says what to install', () => {
  const files = { ...manifest({ environment: 'happy-dom' }), 'page.test.js': `${HEAD} test('runs', () => {});` };
  for (const isolation of ['process', 'reuse']) {
    const { status, output } = runProject(files, { isolation });
    assert.equal(status, 1);
    assert.match(output, /npm install --save-dev happy-dom/);
  }
});

it('wrong settings are refused', () => {
  const cwd = project(manifest({}));
  assert.match(run('tsr', ['--environment', 'chrome'], { cwd }).stderr, /one of node, jsdom, happy-dom/);
  assert.match(run('tsr', ['--environment-options', '[]'], { cwd }).stderr, /an object in JSON/);
  write(cwd, manifest({ environmentOptions: 'https://shop.test' }));
  assert.match(run('tsr', [], { cwd }).stderr, /"tsr.environmentOptions" takes an object/);
});

it('assets load without a DOM, and an edit of one reruns the test that imports it', () => {
  const cwd = project({
    ...manifest({ assets: true }),
    'query.sql': 'select 1',
    'query.test.js': `${HEAD}
      import query from './query.sql?raw';
      test('reads', () => assert.equal(query, 'select 1'));`,
  });
  const rerun = () => run('tsr', ['--rerun-failures', 'node_modules/passes.json'], { cwd });
  assert.equal(rerun().status, 0);
  write(cwd, { 'query.sql': 'select 2' });
  assert.equal(rerun().status, 1);
});
