// Makes a test from a call, and names it.
import { AsyncResource } from 'node:async_hooks';
import { joinNames } from '../../channel/snapshot-findings.js';
import type { Call } from './call.js';
import { readConcurrency, readExpectedFailure, readRetries, readSignal, readTimeout } from './options.js';
import type { Test } from './scope.js';
import { inheritTags } from './tags.js';

type TestPlacement = Pick<Test, 'id' | 'suite' | 'parent' | 'file' | 'location' | 'prepare' | 'rules' | 'tooLate'>;

/** Throws for a bad option. */
export function createTest({ name, options, body }: Call, placement: TestPlacement): Test {
  const { id, suite, parent, file, location, prepare, rules, tooLate } = placement;
  const above = parent.options;
  const todo = options.todo !== undefined && options.todo !== false && options.todo !== '';
  return {
    id,
    name,
    suite,
    parent,
    body,
    prepare,
    rules,
    resource: new AsyncResource('Test'),
    file,
    location,
    concurrency: readConcurrency(options.concurrency) ?? above.concurrency,
    timeout: readTimeout(options.timeout) ?? above.timeout,
    todo: todo ? (typeof options.todo === 'string' ? options.todo : true) : Boolean(parent.verdict.todo),
    tags: inheritTags(above.tags, options.tags),
    // A subtest is retried with its parent. Retries of its own on top would multiply with each level.
    retries: readRetries(options.flaky) ?? (parent.kind === 'test' ? 0 : above.retries),
    expectFailure: readExpectedFailure(options.expectFailure) ?? above.expectFailure,
    signal: readSignal(options.signal),
    skip: options.skip,
    only: options.only,
    plan: options.plan,
    // Counted last, once no option can be refused.
    occurrence: parent.children.countNamesake(name, file),
    tooLate,
    suiteScope: undefined,
    done: undefined,
    reported: false,
  };
}

/** The names from the top of the file down to the test. */
export function pathOf(test: Test): string[] {
  const above = test.parent.test;
  return above ? [...pathOf(above), test.name] : [test.name];
}

export const fullNameOf = (test: Test): string => joinNames(pathOf(test));

/** What a suite has declared and not yet queued. None for a test, whose subtests come only as it runs. */
export const declaredIn = (test: Test): readonly Test[] => test.suiteScope?.children.declared ?? [];

/** Whether it, or something declared in it, has failed before its turn. No filter may hide that. */
export const isBroken = (test: Test): boolean =>
  test.tooLate !== undefined || test.suiteScope?.verdict.hasOwnFailure === true || declaredIn(test).some(isBroken);
