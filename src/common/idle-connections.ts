// Connections that `fetch` and the global HTTP agents keep for a next request. They would hold a file's servers open for
// seconds after its tests, and in a warm process they would be there for the next file.
import { subscribe } from 'node:diagnostics_channel';
import type { Agent } from 'node:http';
import type { Socket } from 'node:net';
import { hasNodeLoaded } from './loaded-by-node.js';

type FetchSocket = Socket & { _handle?: { hasRef?(): boolean } | null };

const { getBuiltinModule } = process;
let connected: WeakRef<FetchSocket>[] | undefined;

const isOpen = (socket: Socket | undefined): socket is Socket => socket?.destroyed === false;
const fetchSockets = (): FetchSocket[] => connected?.map((socket) => socket.deref()).filter(isOpen) ?? [];

function agentSockets(pool: 'sockets' | 'freeSockets'): Socket[] {
  return ['http', 'https']
    .filter(hasNodeLoaded)
    .map((id): Partial<Agent> | undefined => Reflect.get(Object(getBuiltinModule(id)), 'globalAgent'))
    .flatMap((agent) => Object.values(agent?.[pool] ?? {}).flat())
    .filter(isOpen);
}

/** Call it before any test runs. */
export function watchConnections(): void {
  if (connected) return;
  connected = [];
  subscribe('undici:client:connected', (message) => {
    connected = connected?.filter((socket) => isOpen(socket.deref()));
    connected?.push(new WeakRef((message as { socket: FetchSocket }).socket));
  });
}

/** A pool may close such a connection at any time, so nothing can rely on it. `fetch` unreferences its idle ones. */
export function closeIdleConnections(): void {
  const unreferenced = fetchSockets().filter(({ _handle }) => _handle?.hasRef?.() === false);
  for (const socket of [...agentSockets('freeSockets'), ...unreferenced]) socket.destroy();
}

/** Whether a pool has a connection in use. Ask after the idle ones have been closed. */
export const hasUnfinishedRequest = (): boolean => agentSockets('sockets').length + fetchSockets().length > 0;
