// The accesses of the processes of one run, in their order among the results.
import type { Access } from '../../channel/access-log.js';
import type { RunListener } from '../../channel/events.js';
import type { FileResult } from '../../channel/file-result.js';
import { obtain } from '../../common/memoized.js';
import { fileKey } from '../subproject.js';
import { Uses } from './uses.js';

export class RunAccesses {
  /** By `fileKey`. */
  readonly #accesses = new Map<string, Access[]>();
  /** How many of a file's accesses had been made when one of its tests last passed. */
  readonly #beforeLastPass = new Map<string, number>();

  add(key: string, access: Access): void {
    obtain(this.#accesses, key, () => []).push(access);
  }

  readonly listen: RunListener = (event) => {
    if (event.type !== 'end' || !event.outcome.ok) return;
    const { path, project: name } = event.run.file;
    const key = fileKey({ path, subproject: { name } });
    this.#beforeLastPass.set(key, this.#accesses.get(key)?.length ?? 0);
  };

  /**
   * What the passes in a file rest on. In one that failed, what was first read after its last pass cannot have mattered
   * to them, and the tests that read it will run again anyway.
   */
  usesOfPasses(key: string, { ok }: FileResult): Uses {
    return this.usesOf(key, ok ? undefined : (this.#beforeLastPass.get(key) ?? 0));
  }

  /** With `count`, only that many of the reads. */
  usesOf(key: string, count = Number.POSITIVE_INFINITY): Uses {
    const uses = new Uses();
    uses.isObserved = this.#accesses.has(key);
    for (const [index, access] of (this.#accesses.get(key) ?? []).entries())
      if (index < count || access[0] === 'write' || access[0] === 'delegate') uses.add(access);
    return uses;
  }
}
