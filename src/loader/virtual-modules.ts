// A mock can stand for a module that does not exist. Nothing resolves to such a module, so its specifier identifies it.
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { attempt } from '../common/errors.js';
import { withoutGeneration } from './generations.js';

/** A path means the same file from every importer, and any other specifier is the same text in all of them. */
export function virtualURL(specifier: string, parentURL: string | undefined): string {
  if (isAbsolute(specifier)) return pathToFileURL(specifier).href;
  const asPath = /^(?:\.\.?\/|file:)/.test(specifier) && attempt(() => new URL(specifier, parentURL).href);
  return asPath ? withoutGeneration(asPath) : `tsr-virtual:${encodeURIComponent(specifier)}`;
}
