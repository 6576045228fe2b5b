// The one reader of Node's own flags, wherever they are given, and the table of what tsr needs to know about them.

export interface NodeFlag {
  /** The long name, with `-` for `_`: `-r` is `--require`. */
  readonly name: string;
  readonly value: string | undefined;
  /** The flag as it was written: one word, or two if its value followed. */
  readonly words: readonly string[];
}

const ALIASES: Record<string, string> = {
  '-C': '--conditions',
  '-e': '--eval',
  '-i': '--interactive',
  '-p': '--print',
  '-pe': '--print',
  '-r': '--require',
  '--debug-port': '--inspect-port',
  '--loader': '--experimental-loader',
};

/** For each trait, the flags that have it. */
const TRAITS = {
  /** Node also takes the value from the next word. V8's flags take theirs only after `=`. */
  takesValue: `allow-fs-read allow-fs-write conditions cpu-prof-dir cpu-prof-interval cpu-prof-name diagnostic-dir
    disable-proto disable-warning dns-result-order env-file env-file-if-exists experimental-default-type
    experimental-loader experimental-package-map experimental-policy experimental-specifier-resolution heap-prof-dir
    heap-prof-interval heap-prof-name heapsnapshot-near-heap-limit heapsnapshot-signal icu-data-dir import input-type
    inspect-port inspect-publish-uid localstorage-file max-http-header-size max-old-space-size-percentage
    network-family-autoselection-attempt-timeout openssl-config policy-integrity process-timeout redirect-warnings
    report-dir report-directory report-filename report-signal require secure-heap secure-heap-min snapshot-blob title
    tls-cipher-list tls-keylog trace-event-categories trace-event-file-pattern trace-require-module
    unhandled-rejections use-largepages v8-pool-size watch-kill-signal watch-path`,
  /** The value names a module that Node loads before the main one. */
  preloads: 'require import experimental-loader',
  namesEnvFile: 'env-file env-file-if-exists',
  namesConfigFile: 'config-file experimental-config-file experimental-default-config-file',
  /** Node reads a file as it starts, so a process that was started early may have missed a change. */
  readsFileAtStart: `env-file env-file-if-exists config-file experimental-config-file experimental-default-config-file
    snapshot-blob`,
  opensInspector: 'inspect inspect-brk inspect-wait',
  /** It acts on Node's own loader, or once for the whole process, or needs code that has never run. */
  stopsReuse: `require import experimental-loader allow-natives-syntax experimental-config-file
    experimental-default-config-file experimental-default-type experimental-permission experimental-policy
    expose-internals frozen-intrinsics inspect-brk no-experimental-detect-module no-experimental-require-module
    no-require-module permission`,
};

export type Trait = keyof typeof TRAITS;

export const hasTrait = ({ name }: Pick<NodeFlag, 'name'>, trait: Trait): boolean =>
  name.startsWith('--') && TRAITS[trait].split(/\s+/).includes(name.slice(2));

/** One word that starts with a dash. `written` is the part before any `=`, and `spelling` is that with `-` for `_`. */
export function splitFlag(word: string): { written: string; spelling: string; name: string; inline?: string } {
  const [, written = '', inline] = /^([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
  const spelling = written.replaceAll('_', '-');
  return { written, spelling, name: (Object.hasOwn(ALIASES, spelling) && ALIASES[spelling]) || spelling, inline };
}

/**
 * The flags in words such as `process.execArgv`. No script is among those, so a word that does not start with a dash is
 * the value of the flag before it.
 */
export function readNodeFlags(words: readonly string[]): NodeFlag[] {
  const flags: NodeFlag[] = [];
  for (let index = 0; index < words.length; index++) {
    const [word = '', next] = words.slice(index, index + 2);
    const { name, inline } = splitFlag(word);
    const valueFollows = word.startsWith('-') && inline === undefined && next !== undefined && !next.startsWith('-');
    flags.push(valueFollows ? { name, value: next, words: [word, next] } : { name, value: inline, words: [word] });
    if (valueFollows) index++;
  }
  return flags;
}

const unquote = (word: string): string =>
  word.replace(/"((?:\\.|[^"\\])*)"/g, (_, quoted: string) => quoted.replace(/\\(.)/g, '$1'));

/** The flags in a NODE_OPTIONS variable, which Node splits at spaces outside double quotes. */
export const readNodeOptions = (text = ''): NodeFlag[] =>
  readNodeFlags((text.match(/(?:"(?:\\.|[^"\\])*"|[^\s"])+/g) ?? []).map(unquote));

/** The text of a NODE_OPTIONS variable that gives these flags. */
export const writeNodeOptions = (flags: readonly NodeFlag[]): string =>
  wordsOf(flags)
    .map((word) => `"${word.replace(/["\\]/g, '\\$&')}"`)
    .join(' ');

/** All the flags of a process, in the order in which Node reads them. */
export const flagsOfProcess = (env: NodeJS.ProcessEnv, execArgv: readonly string[]): NodeFlag[] => [
  ...readNodeOptions(env.NODE_OPTIONS),
  ...readNodeFlags(execArgv),
];

export const wordsOf = (flags: readonly NodeFlag[]): string[] => flags.flatMap(({ words }) => words);

/** The values of the flags that have this long name or this trait, in order. */
export const valuesOf = (flags: readonly NodeFlag[], which: `--${string}` | Trait): string[] =>
  flags
    .filter((flag) => (which.startsWith('--') ? flag.name === which : hasTrait(flag, which as Trait)))
    .flatMap(({ value }) => value ?? []);

/** tsr adds these preloads itself, for `--coverage` and in a forked child. */
export const isOwnPreload = ({ name, value = '' }: NodeFlag): boolean =>
  name === '--require' && /[\\/](?:coverage|typescript)-preload\.js$/.test(value);
