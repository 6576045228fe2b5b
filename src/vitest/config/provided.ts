// The values that `inject` gives: those of `test.provide`, and those that a global setup has provided.
import { deserialize } from 'node:v8';
import type { Mapping } from '../../common/objects.js';
import { readBytes } from '../../loader/files.js';
import type { VitestOptions } from '../options.js';

/** The path of the file in which a global setup leaves its values. They may be too large for a variable. */
export const PROVIDED_VARIABLE = 'TSR_PROVIDED_VALUES';

/** Taken at once, because a test may replace `process.env`. */
const file = process.env[PROVIDED_VARIABLE];

export const providedValues = ({ provide }: VitestOptions): Mapping => ({
  ...deserialize(Buffer.from(provide, 'base64')),
  ...(file && deserialize(readBytes(file))),
});
