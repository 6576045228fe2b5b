/** Stands for a part of Vitest's API that tsr lacks. It can be imported, and any use of it fails with its name. */
export function refused(name: string, supported: object = {}): object {
  const refuse = (what: string): never => {
    throw new Error(`tsr --vitest does not support ${what}`);
  };
  // biome-ignore lint/complexity/useArrowFunction: only a plain function can be the target of `new`.
  return new Proxy(function () {}, {
    apply: () => refuse(name),
    construct: () => refuse(name),
    get(target, key) {
      if (key in supported) return Reflect.get(supported, key);
      return typeof key === 'symbol' || key === 'then' || key in target
        ? Reflect.get(target, key)
        : refused(`${name}.${key}`);
    },
  });
}
