/** Node's undocumented list of its own parts that are in use. It grows as they load. */
export const loadedByNode: string[] = Reflect.get(process, 'moduleLoadList') ?? [];

/** `id` is that of a built-in module, such as `http` or `internal/fs/rimraf`. Asking loads nothing. */
export const hasNodeLoaded = (id: string): boolean => loadedByNode.includes(`NativeModule ${id}`);
