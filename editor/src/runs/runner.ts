// Carries out the user's requests: each is a run of tsr in every project that has a part in it.
import { join } from 'node:path';
import * as vscode from 'vscode';
import type { TsrEvent } from '../tsr/events.js';
import { withScratchFolder } from '../tsr/launch.js';
import type { Project } from '../view/project.js';
import type { Projects } from '../view/projects.js';
import { readCoverage } from './coverage.js';
import { launchDebugger } from './debug.js';
import { Results } from './results.js';
import { selectedIds } from './selection.js';

export interface RunOptions {
  readonly updatesSnapshots?: boolean;
  readonly tags?: string;
}

interface Part {
  readonly project: Project;
  readonly ids: string[] | undefined;
}

function signalOf(...tokens: (vscode.CancellationToken | undefined)[]): AbortSignal {
  const stop = new AbortController();
  for (const token of tokens) {
    if (token?.isCancellationRequested) stop.abort();
    token?.onCancellationRequested(() => stop.abort());
  }
  return stop.signal;
}

export class Runner {
  constructor(
    private readonly controller: vscode.TestController,
    private readonly projects: Projects,
    private readonly log: vscode.LogOutputChannel,
  ) {}

  async run(request: vscode.TestRunRequest, token?: vscode.CancellationToken, options: RunOptions = {}): Promise<void> {
    const parts = this.projects.all
      .map((project) => ({ project, ids: selectedIds(request, project.tree) }))
      .filter(({ ids }) => ids?.length !== 0);
    if (request.continuous) return void (await Promise.all(parts.map((part) => this.#watch(part, request, token))));
    const run = this.controller.createTestRun(request);
    const signal = signalOf(token, run.token);
    try {
      // One after the other, since each uses all cores.
      for (const part of parts) await this.#runOnce(part, run, signal, { ...options, kind: request.profile?.kind });
    } finally {
      run.end();
    }
  }

  #runOnce(
    { project, ids }: Part,
    run: vscode.TestRun,
    signal: AbortSignal,
    { kind, tags, updatesSnapshots }: RunOptions & { kind?: vscode.TestRunProfileKind },
  ): Promise<void> {
    return withScratchFolder(async (scratch) => {
      const coverage = join(scratch, 'coverage.json');
      const debugs = kind === vscode.TestRunProfileKind.Debug;
      const args = [
        ...(debugs ? ['--isolation=process', '--concurrency=1'] : []),
        ...(kind === vscode.TestRunProfileKind.Coverage ? ['--coverage', `--reporter=istanbul=${coverage}`] : []),
        ...(updatesSnapshots ? ['--update-snapshots'] : []),
        ...(tags ? [`--tag=${tags}`] : []),
        // A tag need not be used in every project.
        ...(tags && this.projects.all.length > 1 ? ['--allow-no-tests'] : []),
      ];
      const results = new Results(run, project, { ids, signal, mayFilter: Boolean(tags) });
      const explanation = await project.start(
        { args, ids, signal, listen: (event) => results.take(event), warn: (text) => results.print(text) },
        debugs ? launchDebugger(run) : undefined,
      );
      results.finish(explanation);
      for (const file of readCoverage(coverage)) run.addCoverage(file);
    });
  }

  /** Each run of tsr's watch is a run in VS Code, from its first file to its verdict. */
  async #watch(
    { project, ids }: Part,
    request: vscode.TestRunRequest,
    token?: vscode.CancellationToken,
  ): Promise<void> {
    const signal = signalOf(token);
    let current: { run: vscode.TestRun; results: Results } | undefined;
    let restart = new AbortController();
    const begin = () => {
      const { include, exclude, profile } = request;
      const run = this.controller.createTestRun(new vscode.TestRunRequest(include, exclude, profile, true));
      const stop = restart;
      run.token.onCancellationRequested(() => current?.run === run && stop.abort());
      const scope = { ids, signal: AbortSignal.any([signal, stop.signal]), mayFilter: true };
      return { run, results: new Results(run, project, scope) };
    };
    const end = (explanation?: string) => {
      const ending = current;
      current = undefined;
      ending?.results.finish(explanation);
      ending?.run.end();
    };
    const listen = (event: TsrEvent) => {
      if (event.type === 'notice' && !current) return this.log.info(event.text);
      current ??= begin();
      current.results.take(event);
      if (event.type === 'verdict') end();
    };
    const warn = (text: string) => this.log.info(text.trimEnd());

    while (!signal.aborted) {
      const either = AbortSignal.any([signal, restart.signal]);
      const explanation = await project.start({ args: ['--watch'], ids, signal: either, listen, warn });
      if (!either.aborted) current ??= begin();
      end(`The continuous run has ended. ${explanation}`);
      if (!restart.signal.aborted) return;
      // Stop ends only the run that goes on. VS Code still shows the continuous run as on, so the next save resumes it.
      await nextSave(signal);
      restart = new AbortController();
    }
  }
}

function nextSave(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const done = () => {
      subscription.dispose();
      resolve();
    };
    const subscription = vscode.workspace.onDidSaveTextDocument(done);
    if (signal.aborted) done();
    signal.addEventListener('abort', done);
  });
}
