// The transform binaries by name.
import type { FormatName } from '../../report/formats.js';

/** `istanbul-summary` is `tsr-istanbul --summary`. */
export type TransformName = Exclude<FormatName, 'istanbul-summary'> | 'merge';

export interface Transform {
  readonly summary: string;
  readonly examples: readonly string[];
  /** The report is for a person at a terminal, and tells of the stream's faults itself. */
  readonly isForReading?: true;
}

export const transforms: Readonly<Record<TransformName, Transform>> = {
  spec: {
    summary: 'Shows test results as a tree of tests, then every failure in full.',
    examples: ['tsr | tsr-spec', "tsr-spec --run 'bats --tap test'", 'tsr-spec reports/*.xml'],
    isForReading: true,
  },
  dot: {
    summary: 'Shows test results as one mark for each test, then every failure in full.',
    examples: ['tsr | tsr-dot', 'tsr-dot run.tap'],
    isForReading: true,
  },
  junit: {
    summary: 'Turns test results into JUnit XML.',
    examples: ['tsr-junit run.tap --output reports/junit.xml', 'tsr | tsr-junit --output junit.xml --tee | tsr-spec'],
  },
  json: {
    summary: 'Turns test results into one JSON document, or into one JSON event a line.',
    examples: ['tsr | tsr-json --output run.json', 'tsr | tsr-json --ndjson'],
  },
  lcov: {
    summary: 'Turns the coverage in a TAP stream into lcov.',
    examples: ['tsr --coverage | tsr-lcov --output coverage/lcov.info --tee | tsr-spec'],
  },
  cobertura: {
    summary: 'Turns the coverage in a TAP stream into Cobertura XML, for GitLab and Azure Pipelines.',
    examples: ['tsr --coverage | tsr-cobertura --output coverage/cobertura.xml --tee | tsr-spec'],
  },
  istanbul: {
    summary: "Turns the coverage in a TAP stream into istanbul's JSON, for nyc and the tools around it.",
    examples: [
      'tsr-istanbul run.tap --output coverage/coverage-final.json',
      'tsr-istanbul run.tap --summary --output coverage/coverage-summary.json',
    ],
  },
  html: {
    summary: 'Turns test results into one HTML page.',
    examples: ['tsr | tsr-html --output report.html --tee | tsr-spec'],
  },
  github: {
    summary: 'Turns test results into annotations and a job summary for GitHub Actions.',
    examples: ['tsr-github run.tap'],
  },
  merge: {
    summary: 'Joins TAP of any dialect, JUnit XML and go test -json into one strict TAP 14 stream.',
    examples: ['tsr-merge shard-*.tap | tsr-spec', 'tsr-merge old.tap --output strict.tap'],
  },
};
