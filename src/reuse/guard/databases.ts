// SQLite keeps a shared in-memory database, and the locks on a file, for as long as any connection to it is open.
import { attempt } from '../../common/errors.js';
import { type GuardServices, type HiddenState, lasting } from './hidden-state.js';

interface Database {
  close(): void;
}
type DatabaseClass = (new (...args: unknown[]) => Database) & { prototype: Database };

/** Closes every connection that a test file made, as the end of its process would. */
export function watchDatabases(sqlite: Record<string, unknown>, { mayCreate }: GuardServices): HiddenState {
  const opened: WeakRef<Database>[] = [];
  const original = sqlite.DatabaseSync as DatabaseClass;
  const watched = new Proxy(original, {
    construct(target, args, subclass) {
      mayCreate(String(args[0]).replace(/^file:(?:\/\/)?|\?.*/g, ''));
      const database: Database = Reflect.construct(target, args, subclass);
      opened.push(new WeakRef(database));
      return database;
    },
  });
  original.prototype.constructor = watched;
  for (const name of Object.keys(sqlite)) if (sqlite[name] === original) sqlite[name] = watched;
  const closeAll = (): undefined => {
    // Closing one that is closed throws.
    for (const database of opened.splice(0)) attempt(() => database.deref()?.close());
  };
  return { calls: [lasting(original.prototype, 'loadExtension')], restorers: [closeAll] };
}
