// The bounds on a stream. Past one, reading stops at once.
import { JobError } from '../../common/job-error.js';

const MIB = 1 << 20;
export const MAX_LINE_BYTES = 16 * MIB;
export const MAX_BLOCK_BYTES = 64 * MIB;
export const MAX_DEPTH = 256;
/** A UTF-16 code unit takes at most 3 bytes of UTF-8, so text shorter than a third of a limit need not be measured. */
export const MAX_BYTES_PER_UNIT = 3;

export const lineTooLong = (line: number): JobError =>
  new JobError(`line ${line} is longer than the limit of ${MAX_LINE_BYTES / MIB} MiB`);

export const blockTooLong = (line: number): JobError =>
  new JobError(`the YAML block at line ${line} is longer than the limit of ${MAX_BLOCK_BYTES / MIB} MiB`);

export const resultTooLong = (line: number): JobError =>
  new JobError(`the result at line ${line} is longer than the limit of ${MAX_BLOCK_BYTES / MIB} MiB`);

export const nestedTooDeep = (line: number): JobError =>
  new JobError(`line ${line} is nested deeper than the limit of ${MAX_DEPTH} levels of subtests`);
