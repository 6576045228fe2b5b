import { readFileSync } from 'node:fs';
import { attempt } from './errors.js';

const DECLARATION = /^\s*(?:(?:await|void)\s+)?(?:test|it|describe|suite)(?:\.\w+)*\s*\(\s*['"`[]/m;

/** A guess from the text, for a file whose name leaves open whether it is a test. */
export const declaresTests = (path: string): boolean =>
  DECLARATION.test(attempt(() => readFileSync(path, 'utf8')) ?? '');
