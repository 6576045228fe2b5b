// Recognises the output of test tools that were not asked for TAP.

interface ForeignFormat {
  /** Matches one of its lines. */
  readonly sign: RegExp;
  readonly name: string;
  readonly advice: string;
}

/** In order of precedence: when lines match several formats, the one listed first is named. */
const FORMATS: readonly ForeignFormat[] = [
  { sign: /^ℹ (?:tests|duration_ms) \d/, name: "Node's spec report", advice: 'run node --test --test-reporter=tap' },
  {
    sign: /^\s*(?:<\?xml[^>]*>\s*)?<testsuites?[\s>]/,
    name: 'JUnit XML',
    advice: 'only the transforms read that, and not with --strict',
  },
  { sign: /^\s*<\?xml\s/, name: "XML that is not JUnit's", advice: 'ask the tool for JUnit XML or TAP' },
  { sign: /^\s+\d+ (?:passing \(|failing$)/, name: "mocha's report", advice: 'run mocha --reporter tap' },
  { sign: /^ +Test Files +\d|^ RUN +v\d/, name: "vitest's report", advice: 'run vitest run --reporter=tap' },
  {
    sign: /^(?:Test Suites|Tests): +\d+ (?:passed|failed|skipped)|^ ?(?:PASS|FAIL) +\S+\.[cm]?[jt]sx?\b/,
    name: "jest's report",
    advice: 'install jest-junit, and use --run "jest --reporters=jest-junit" junit.xml',
  },
  {
    sign: /^=+ test session starts =|^(?:=+ )?\d+ (?:passed|failed)\b.* in [\d.]+s/,
    name: "pytest's report",
    advice: 'use --run "pytest --junitxml=junit.xml" junit.xml',
  },
  { sign: /^Ran \d+ tests? in [\d.]+s$/, name: "unittest's report", advice: 'install tap.py and run python -m tap' },
  { sign: /^\d+ tests?, \d+ failures?/, name: "bats' pretty report", advice: 'run bats --tap' },
  {
    sign: /^Files=\d+, Tests=\d+|^Result: (?:PASS|FAIL|NOTESTS)$/,
    name: "prove's summary",
    advice: 'run prove -v, or let tsr run the files',
  },
  { sign: /^\s+\d+ tests? (?:passed|failed)$/, name: "AVA's report", advice: 'run ava --tap' },
  { sign: /^running \d+ tests? from /, name: "Deno's report", advice: 'run deno test --reporter=tap' },
  { sign: /^=== RUN |^--- (?:PASS|FAIL): |^FAIL\t/, name: "go test's report", advice: 'run go test -json' },
  { sign: /^test result: (?:ok|FAILED)\./, name: "cargo test's report", advice: 'use the JUnit XML of cargo nextest' },
  { sign: /^\s*[✔✖▶] /, name: 'a spec report', advice: 'ask for TAP, as with node --test --test-reporter=tap' },
  { sign: /^(?:\{\s*(?:"|$)|\[\s*(?:\{|$))/, name: 'JSON', advice: 'ask the tool for JUnit XML or TAP' },
  {
    sign: /\S\s+(?:TAP version \d+$|ok \d+ |1\.\.\d+$)/,
    name: 'TAP with a label or prefix before each line',
    advice: 'turn the prefix off in the tool that adds it',
  },
];

/** Every sign is within this many characters of a line's start. */
const SIGN_LENGTH = 200;

export class FormatGuess {
  #best = FORMATS.length;

  see(text: string): void {
    const start = text.slice(0, SIGN_LENGTH);
    const index = FORMATS.findIndex(({ sign }) => sign.test(start));
    if (index !== -1 && index < this.#best) this.#best = index;
  }

  /** A clause to add to a message; empty when nothing was recognised. */
  get hint(): string {
    const format = FORMATS[this.#best];
    return format ? `; it looks like ${format.name}: ${format.advice}` : '';
  }
}
