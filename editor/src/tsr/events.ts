// The lines of `tsr --reporter events`, as far as the extension reads them. grammar/events.schema.json has the format.
import { StringDecoder } from 'node:string_decoder';

export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number | null;
}

export interface TestError {
  readonly message: string;
  readonly name?: string;
  readonly hook?: string;
  readonly expected?: unknown;
  readonly actual?: unknown;
  readonly at: Place | null;
  readonly stack: readonly string[];
  readonly cause?: TestError;
  readonly errors?: readonly TestError[];
}

export interface Result {
  readonly status: 'pass' | 'fail' | 'skip' | 'todo';
  readonly reason?: string;
  readonly durationMs: number | null;
  readonly cancelled?: true;
  readonly flaky?: true;
  readonly errors: readonly TestError[];
}

export interface FileEvent {
  readonly type: 'file';
  readonly id: string;
  readonly file: string;
  readonly project?: string;
}

export interface DeclareEvent {
  readonly type: 'declare';
  readonly id: string;
  readonly file: string;
  readonly name: string;
  readonly parent: string;
  readonly kind: 'test' | 'suite';
  readonly declaredIn?: string;
  readonly line: number | null;
  readonly column: number | null;
  readonly endLine: number | null;
  readonly tags: readonly string[];
}

export type TsrEvent =
  | FileEvent
  | DeclareEvent
  | { readonly type: 'start' | 'retry'; readonly id: string }
  | { readonly type: 'print'; readonly id: string; readonly text: string }
  | ({ readonly type: 'end'; readonly id: string } & Result)
  | ({ readonly type: 'check'; readonly name: string } & Result)
  | { readonly type: 'notice'; readonly text: string }
  | { readonly type: 'verdict'; readonly ok: boolean; readonly bailout: string | null };

export type Listener = (event: TsrEvent) => void;

/** A line that is no event, such as one that a configuration file printed, becomes a notice. */
function parse(line: string): TsrEvent {
  try {
    const value: unknown = JSON.parse(line);
    if (typeof value === 'object' && value !== null && 'type' in value) return value as TsrEvent;
  } catch {}
  return { type: 'notice', text: line };
}

/** Gives a function that takes the bytes of the report, cut anywhere. */
export function createEventReader(listen: Listener): (bytes: Buffer) => void {
  const decoder = new StringDecoder('utf8');
  let rest = '';
  return (bytes) => {
    const lines = decoder.write(bytes).split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    for (const line of lines) listen(parse(line));
  };
}
