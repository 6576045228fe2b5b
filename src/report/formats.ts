import type { ReportFactory } from './report.js';

const istanbul = () => require('./coverage/istanbul.js') as typeof import('./coverage/istanbul.js');

/** Every output format by name, each loaded when it is asked for. */
export const formats = {
  spec: () => (require('./spec.js') as typeof import('./spec.js')).createSpec,
  dot: () => (require('./dot.js') as typeof import('./dot.js')).createDot,
  junit: () => (require('./junit.js') as typeof import('./junit.js')).createJunit,
  lcov: () => (require('./coverage/lcov.js') as typeof import('./coverage/lcov.js')).createLcov,
  cobertura: () => (require('./coverage/cobertura.js') as typeof import('./coverage/cobertura.js')).createCobertura,
  istanbul: () => istanbul().createIstanbul,
  'istanbul-summary': () => istanbul().createIstanbulSummary,
  json: () => (require('./json.js') as typeof import('./json.js')).createJson,
  html: () => (require('./html/index.js') as typeof import('./html/index.js')).createHtml,
  github: () => (require('./github.js') as typeof import('./github.js')).createGithub,
} satisfies Record<string, () => ReportFactory>;

export type FormatName = keyof typeof formats;

const COVERAGE_FORMATS: readonly string[] = [
  'lcov',
  'cobertura',
  'istanbul',
  'istanbul-summary',
] satisfies FormatName[];

/** Whether the format holds nothing but coverage. */
export const isCoverageFormat = (name: string): boolean => COVERAGE_FORMATS.includes(name);

const COMPARING_FORMATS: readonly string[] = ['spec', 'dot', 'json', 'html', 'github'] satisfies FormatName[];

/** Whether the format has a place for what `--baseline` finds. */
export const showsComparison = (name: string): boolean => COMPARING_FORMATS.includes(name);

export const isFormatName = (name: string): name is FormatName => Object.hasOwn(formats, name);
