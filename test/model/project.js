// The model: a small random project, the edits that it takes, and the verdict of a full run on it.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { node, project, root } from '../support/binaries.js';
import { FILE_FLAWS, filesOf, PACKAGES, PLACES, WAYS } from './files.js';

/** MODEL_BUILD names another checkout of tsr to put to the test, such as that of a release with known faults. */
export const binaryUnderTest = (name) => join(process.env.MODEL_BUILD ?? root, 'bin', `${name}.cjs`);

const FACTS = 3;
const index = fc.nat(11);
const oneOf = (table) => fc.constantFrom(...Object.keys(table));
const oneIn = (count) => fc.nat(count - 1).map((number) => number === 0);

const testCase = fc.record({
  // So few names that some tests share one.
  name: fc.constantFrom('a', 'b', 'c'),
  fact: fc.nat(FACTS - 1),
  way: fc.oneof({ weight: 3, arbitrary: oneOf(WAYS) }, fc.constantFrom('required', 'throughHelper')),
  shape: fc.constantFrom('test', 'suite', 'subtest', 'steps'),
});
const testFile = fc.record({
  folder: fc.constantFrom(...PACKAGES),
  tests: fc.array(testCase, { minLength: 1, maxLength: 2 }),
});

export const projects = fc.record({
  places: fc.array(oneOf(PLACES), { minLength: FACTS, maxLength: FACTS }),
  files: fc.array(testFile, { minLength: 2, maxLength: 3 }),
  // Tests run from the root as one package, from the root with `--workspaces`, or in the folder of one package.
  layout: fc.constantFrom('single', 'workspaces', 'package'),
  isolation: fc.constantFrom('process', 'reuse'),
  hasGate: oneIn(4),
  tracksLockFile: fc.boolean(),
});

const pick = (list, position) => list[position % list.length];
const edit = (kind, fields, weight = 1) => ({
  weight,
  arbitrary: fc.record({
    edit: fc.constant(kind),
    at: index,
    within: index,
    save: fc.constantFrom('in place', 'renamed', 'remade'),
    ...fields,
  }),
});

export const edits = fc.oneof(
  edit('touchFact'),
  edit('breakFact', { how: fc.constantFrom('wrong', 'wrong', 'missing') }, 7),
  edit('moveFact'),
  edit('breakTest', { how: fc.constantFrom('body', 'hook') }, 2),
  edit('breakFile', { how: oneOf(FILE_FLAWS) }),
  edit('fixOne', {}, 2),
  edit('fixAll', {}, 5),
  edit('changeWay', { way: oneOf(WAYS) }),
  edit('skip', {}, 2),
  edit('renameTest', { name: fc.constantFrom('a', 'b', 'd') }),
  edit('renameFile'),
  edit('addFile', { file: testFile }),
  edit('removeFile', {}, 2),
);

const GATE = ['--coverage-all', '--coverage-include=**/covered/*.js', '--coverage-lines=100'];

export class Model {
  root = project();
  /** The sources that a coverage gate measures. Each is covered by the first test of one file, while that exists. */
  sources = [];
  #written = {};
  #count = 0;
  #verdicts = new Map();

  constructor({ places, files, layout, isolation, hasGate, tracksLockFile }) {
    Object.assign(this, { layout, hasGate, tracksLockFile });
    this.facts = places.map((place, position) => ({ place, name: `m${position}`, edits: 0 }));
    this.files = files.map((file) => this.#newFile(file));
    this.flags = [
      ...['--concurrency=2', `--isolation=${isolation}`],
      ...(layout === 'workspaces' ? ['--workspaces'] : []),
      ...(hasGate ? GATE : []),
    ];
    this.#save('in place');
  }

  /** The folder in which tsr runs. */
  get cwd() {
    return this.#cwdIn(this.root);
  }

  /** As a stream names a test file. */
  nameOf({ path }) {
    return this.layout === 'package' ? path.replace(/^\w+\//, '') : path;
  }

  /**
   * The oracle: a full run in fresh processes, in a copy that has no records. `failing` are the names of the files that
   * fail. The model knows those by itself too, so a fault of the full run cannot hide one of the runs that do less.
   */
  get verdict() {
    const state = JSON.stringify(this.#written);
    if (!this.#verdicts.has(state)) this.#verdicts.set(state, this.#runInFull());
    return this.#verdicts.get(state);
  }

  /** Whether the test fails when it runs. */
  fails({ skip, flaw, fact }) {
    return !skip && Boolean(flaw || this.facts[fact].flaw);
  }

  /** Goes on in a copy with the same records, as a CI job does that restores a cache into a fresh checkout. */
  moveToFreshCheckout() {
    const copy = this.#emptyFolder();
    cpSync(this.root, copy, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
    this.root = copy;
  }

  apply({ edit: kind, at, within, how, name, way, file: added, save }) {
    const file = pick(this.files, at);
    const test = pick(file.tests, within);
    const fact = this.facts[test.fact];
    const all = [...this.facts, ...this.files, ...this.files.flatMap(({ tests }) => tests)];
    const flawed = all.filter(({ flaw }) => flaw);
    const actions = {
      touchFact: () => fact.edits++,
      breakFact: () => Object.assign(fact, { flaw: how }),
      moveFact: () => Object.assign(fact, { isFolder: !fact.isFolder }),
      breakTest: () => Object.assign(test, { flaw: how }),
      breakFile: () => Object.assign(file, { flaw: how }),
      fixOne: () => flawed.length > 0 && delete pick(flawed, at).flaw,
      fixAll: () => {
        for (const each of flawed) delete each.flaw;
        this.sources = this.sources.filter(({ name }) => this.files.some(({ source }) => source === name));
      },
      changeWay: () => Object.assign(test, { way, fact: at % FACTS }),
      skip: () => Object.assign(test, { skip: !test.skip }),
      renameTest: () => Object.assign(test, { name }),
      renameFile: () => Object.assign(file, { path: file.path.replace('.test', 'x.test') }),
      addFile: () => this.files.push(this.#newFile(added)),
      removeFile: () => this.files.length > 1 && this.files.splice(this.files.indexOf(file), 1),
    };
    actions[kind]();
    this.#save(save);
  }

  #cwdIn(folder) {
    return this.layout === 'package' ? join(folder, PACKAGES[0]) : folder;
  }

  #emptyFolder() {
    const folder = project();
    rmSync(folder, { recursive: true });
    return folder;
  }

  #newFile({ folder: wanted, tests }) {
    const folder = this.layout === 'package' ? PACKAGES[0] : wanted;
    const name = `f${this.#count++}`;
    this.sources.push({ folder, name });
    return { path: `${folder}/${name}.test.js`, source: name, tests: tests.map((test) => ({ ...test })) };
  }

  #runInFull() {
    const copy = this.#emptyFolder();
    for (const [path, content] of Object.entries(this.#written)) put(join(copy, path), content);
    const args = [binaryUnderTest('tsr'), ...this.flags, '--isolation=process'];
    const { status, stdout, stderr } = node(args, { cwd: this.#cwdIn(copy) });
    rmSync(copy, { recursive: true });
    const failing = Array.from(stdout.matchAll(/^not ok \d+ - (\S+\.test\.js)/gm), ([, name]) => name).sort();
    const expected = this.files.filter(({ flaw, tests }) => flaw || tests.some((test) => this.fails(test)));
    assert.deepEqual(failing, expected.map((file) => this.nameOf(file)).sort(), `the full run:\n${stdout}${stderr}`);
    const isCovered = ({ name }) => this.files.some(({ source, tests }) => source === name && !tests[0].skip);
    const missesGate = this.hasGate && !this.sources.every(isCovered);
    assert.equal(status, Number(failing.length > 0 || missesGate), `the full run:\n${stdout}${stderr}`);
    return { isRed: status !== 0, failing };
  }

  /** Writes what differs, as editors and builds do: in place, through a draft, or after clearing the build's folder. */
  #save(how) {
    const files = filesOf(this);
    const isBuilt = (path) => path.startsWith('dist/');
    const paths = Object.keys({ ...this.#written, ...files });
    const differing = paths.filter((path) => JSON.stringify(files[path]) !== JSON.stringify(this.#written[path]));
    const clears = how === 'remade' && differing.some(isBuilt);
    if (clears) rmSync(join(this.root, 'dist'), { recursive: true, force: true });
    for (const path of paths.filter((each) => differing.includes(each) || (clears && isBuilt(each)))) {
      const target = join(this.root, path);
      if (!(path in files)) rmSync(target, { force: true });
      else if (how !== 'renamed' && typeof files[path] === 'string') put(target, files[path]);
      else {
        put(`${target}~`, files[path]);
        renameSync(`${target}~`, target);
      }
    }
    this.#written = files;
  }
}

function put(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  if (typeof content === 'string') writeFileSync(path, content);
  else symlinkSync(content.link, path);
}
