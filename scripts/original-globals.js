// Tests replace globals, and spy on functions such as `JSON.stringify`. So in every bundle, the names below mean what
// they were when the bundle loaded: the harness keeps working, and calls no spy. `globalThis.Map` is the current one.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const GLOBALS = 'AbortController Buffer Error Map Number Promise Set String Uint8Array URL process'.split(' ');
/** Each function of these namespaces that the source calls is kept too. None of them needs its `this`. */
const STATIC_CALL = /\b(?:Array\.isArray|(?:JSON|Math|Object|Reflect)\.\w+)(?=\()/g;

/** Writes the module that esbuild's `inject` takes: it puts each export in place of the global of its name. */
export function writeOriginalGlobals(source, file) {
  const calls = readdirSync(source, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .flatMap((name) => readFileSync(join(source, name), 'utf8').match(STATIC_CALL) ?? []);
  const values = new Map([...GLOBALS, ...calls.sort()].map((name) => [name, `globalThis.${name}`]));
  values.set('Promise.resolve', 'globalThis.Promise.resolve.bind(globalThis.Promise)');
  // Marked as pure, a value is dropped from a bundle that does not use it. Reading AbortController loads a module.
  const lines = [...values].map(([name, value]) => {
    const local = `original_${name.replace('.', '_')}`;
    return `const ${local} = /* @__PURE__ */ (() => ${value})();\nexport { ${local} as '${name}' };\n`;
  });
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, lines.join(''));
  return file;
}
