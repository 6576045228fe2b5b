// Node evaluates an ES module once for each URL. After `resetModules`, the project's modules get a query that is new.
import { isProjectFile } from './files.js';
import { state } from './state.js';

export const withoutGeneration = (url: string): string => url.replace(/[?&]tsr-generation=\d+/, '');

export const withQuery = (url: string, query: string): string =>
  url.replace(/^[^#]*/, (base) => `${base}${base.includes('?') ? '&' : '?'}${query}`);

export const withGeneration = (url: string): string =>
  state.generation > 0 && isProjectFile(url)
    ? withQuery(withoutGeneration(url), `tsr-generation=${state.generation}`)
    : url;
