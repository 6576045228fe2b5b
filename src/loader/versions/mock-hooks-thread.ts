// The hooks for module mocks that run in the thread of `module.register`.
import type { LoadHook, ResolveHook } from 'node:module';
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { MockedImports, type MockShape } from '../mocked-imports.js';

/** The main thread sends all its mocks at each change. */
let port: MessagePort;
let mocks = new Map<string, MockShape>();

const imports = new MockedImports(() => {
  for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) mocks = next.message;
  return mocks;
});

export function initialize(given: MessagePort): void {
  port = given;
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return imports.redirect(await next(specifier, context));
  } catch (error) {
    return imports.redirectMissing(specifier, context.parentURL, error);
  }
};

export const load: LoadHook = async (url, context, next) => {
  const mocked = imports.at(url, context);
  if (mocked?.checkedURL) await next(mocked.checkedURL, context);
  return mocked?.loaded ?? next(url, context);
};
