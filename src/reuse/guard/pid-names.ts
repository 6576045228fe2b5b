// Suites give each test file its own folder or database by putting `process.pid` in the name. The files of one warm
// process would share it, so the process ends after a file that leaves something under such a name. Merely reading or
// logging the pid costs nothing.
import fs = require('node:fs');

import { resolve } from 'node:path';
import { observeCalls } from './calls.js';
import { withCulprit } from './culprit.js';

const { existsSync } = fs;
const { pid } = process;
const { isView } = ArrayBuffer;
const { isArray } = Array;

/** Shorter spellings would turn up in random names by chance. */
const MIN_LETTERS = 3;
const otherSpellings = [16, 36].map((radix) => pid.toString(radix)).filter(({ length }) => length >= MIN_LETTERS);
const PID = new RegExp(
  [`(?<!\\d)${pid}(?!\\d)`, ...otherSpellings.map((word) => `(?<![a-z\\d])${word}(?![a-z\\d])`)].join('|'),
);
const { exec } = RegExp.prototype;
const hasPid = (text: string): boolean => Reflect.apply(exec, PID, [text]) !== null;

/** `process.pid`, or `pid` imported or destructured from `process`. */
const READS_PID = /\bprocess\S{0,9}\.pid\b|\bpid\b[^{}]*\}\s*(?:from\s*['"](?:node:)?|=[^;\n]*)process\b/;

/** The pid as a part of a word or a path, as in `test_${process.pid}` or `'tmp/' + process.pid`. */
const SPELLS_NAME = /[\w/.-](?:\$\{|['"]\s*\+\s*)(?:process\.)?pid\b|\bpid\}[\w/.-]|\b(?:join|resolve)\(.*\bpid\b/;

/** The functions of `node:fs` that create a path, with the position of that argument. */
const CREATORS = { appendFile: 0, copyFile: 1, cp: 1, link: 1, mkdir: 0, open: 0, rename: 1, writeFile: 0 };

/** Longer messages are data, not statements that name a database. */
const MAX_MESSAGE_BYTES = 4096;

function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value instanceof URL) return value.pathname;
  if (!isView(value) || value.byteLength > MAX_MESSAGE_BYTES) return '';
  return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('latin1');
}

export class PidNames {
  /** The paths with the pid that the file may have created, each with the cause that it would give. */
  readonly #paths = new Map<string, string>();
  /** A module of the project that the file has loaded mentions the pid. */
  #projectUsesPid = false;
  #projectSpellsName = false;
  #hasLoadedAddon = false;
  #cause: string | undefined;

  /** `sharedNet` gives `node:net` once the guard has recorded it. */
  constructor(private readonly sharedNet: () => typeof import('node:net')) {}

  /** Takes the text of a module of the project before it runs. */
  beforeModule(code: string): void {
    if (!code.includes('pid') || !READS_PID.test(code)) return;
    this.#projectSpellsName ||= SPELLS_NAME.test(code);
    if (this.#projectUsesPid) return;
    this.#projectUsesPid = true;
    // The guard takes these observers away again, as it does a test's patches.
    const { prototype } = this.sharedNet().Socket;
    for (const method of ['_write', '_writev']) {
      observeCalls(prototype, method, (socket, args) => {
        if (socket === process.stdout || socket === process.stderr) return;
        const data = args[0];
        this.#noteSent(isArray(data) ? data.map(({ chunk }) => chunk) : [data], 'a message to a server');
      });
    }
  }

  /** Call it once for each built-in module, before a test gets it. */
  watch(id: string, exports: Record<string, { prototype: object }>): void {
    if (id === 'fs') {
      for (const [name, position] of Object.entries(CREATORS)) {
        const note = (_: unknown, args: unknown[]) => this.notePath(args[position]);
        observeCalls(exports, name, note);
        observeCalls(exports, `${name}Sync`, note);
        observeCalls(exports.promises, name, note);
      }
    } else if (id === 'child_process') {
      const note = (_: unknown, args: unknown[]) => {
        if (!this.#projectUsesPid) return;
        const words = args
          .flat()
          .flatMap((arg) => [arg, Object(arg).args, Object(arg).envPairs, Object.values(Object(Object(arg).env))]);
        this.#noteSent(words.flat(), 'the command of a child process');
      };
      observeCalls(exports.ChildProcess?.prototype, 'spawn', note);
      for (const method of ['execFileSync', 'execSync', 'spawnSync']) observeCalls(exports, method, note);
    }
  }

  /** An addon opens files and connections out of sight, so then only the project's text can show a name. */
  noteAddon(): void {
    this.#hasLoadedAddon = true;
  }

  /** Ends a file. Gives a cause if a later file could find what this one named by the pid. */
  check(): string | undefined {
    const left = [...this.#paths].find(([path]) => existsSync(path))?.[1];
    const mayBeHidden = this.#projectSpellsName && this.#hasLoadedAddon;
    this.#paths.clear();
    this.#projectUsesPid = this.#projectSpellsName = this.#hasLoadedAddon = false;
    return (
      this.#cause ?? left ?? (mayBeHidden ? 'a name with process.pid that a native addon may have used' : undefined)
    );
  }

  /** Told of a path that the file may create. */
  notePath(given: unknown): void {
    const path = textOf(given);
    if (!hasPid(path) || this.#paths.has(resolve(path))) return;
    this.#paths.set(resolve(path), withCulprit('a file or folder that is named by process.pid'));
  }

  #noteSent(values: unknown[], where: string): void {
    if (values.some((value) => hasPid(textOf(value)))) this.#cause ??= `process.pid in ${where}`;
  }
}
