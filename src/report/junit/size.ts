// Keeps the XML within what its readers accept. libxml2 refuses a text of more than 10,000,000 bytes, and GitLab a file
// of 30 MB or more. Either then loses the whole report, failures included, so the least useful text is cut instead.

/** From the first to be cut to the last. */
const TEXT_KINDS = ['output of passing tests', 'output of failing tests', 'details of failures'] as const;
export type TextKind = (typeof TEXT_KINDS)[number];

/** Takes text that is escaped already, and returns as much of it as may be written. */
export type Fit = (kind: TextKind, escaped: string) => string;

const TEXT_BYTES = 9_000_000;
const FILE_BYTES = 29_000_000;
/** A text with less room than this would hold little but the remark about its cut, and is left out. */
const LEAST_BYTES = 400;

/** The start and the end of a text, in at most `room` bytes, with no character or entity split. */
function cutMiddle(escaped: string, room: number): string {
  if (room < LEAST_BYTES) return '';
  const bytes = Buffer.from(escaped);
  const remark = (count: number) => `\n[tsr cut about ${count} bytes here, as CI servers refuse a larger report]\n`;
  const half = Math.floor((room - remark(bytes.length).length) / 2);
  const start = bytes.toString('utf8', 0, half).replace(/(?:&[#\w]{0,4}|\ufffd)$/, '');
  const end = bytes.toString('utf8', bytes.length - half).replace(/^(?:[#\w]{0,4};|\ufffd{1,3})/, '');
  return start + remark(bytes.length - 2 * half) + end;
}

const sum = (sizes: readonly number[]) => sizes.reduce((total, size) => total + size, 0);

/** The largest size to which the longer texts can be cut so that all take at most `room` bytes. */
function fairShare(sizes: readonly number[], room: number): number {
  let left = room;
  for (const [index, size] of sizes.toSorted((one, other) => one - other).entries()) {
    const share = Math.floor(left / (sizes.length - index));
    if (size > share) return Math.max(share, 0);
    left -= size;
  }
  return TEXT_BYTES;
}

/** Makes the XML piece by piece, passing each text through `fit`. It must make the same pieces each time. */
type Render = (fit: Fit) => Iterable<string>;

/** Renders once without cuts. Returns the pieces if they fit, and otherwise the room for one text of each kind. */
function measure(render: Render): string[] | Map<TextKind, number> {
  const sizes = new Map(TEXT_KINDS.map((kind): [TextKind, number[]] => [kind, []]));
  let pieces: string[] | null = [];
  let total = 0;
  const fit: Fit = (kind, escaped) => {
    const size = Buffer.byteLength(escaped);
    sizes.get(kind)?.push(Math.min(size, TEXT_BYTES));
    if (size <= TEXT_BYTES) return escaped;
    pieces = null;
    return cutMiddle(escaped, TEXT_BYTES);
  };
  for (const piece of render(fit)) {
    total += Buffer.byteLength(piece);
    if (total > FILE_BYTES) pieces = null;
    pieces?.push(piece);
  }
  if (pieces) return pieces;
  let excess = total - FILE_BYTES;
  const rooms = new Map<TextKind, number>();
  for (const [kind, ofKind] of sizes) {
    rooms.set(kind, fairShare(ofKind, sum(ofKind) - excess));
    excess -= sum(ofKind);
  }
  return rooms;
}

/** Writes the XML, cut if it must be. Returns a sentence that says what was cut, or null if nothing was. */
export function writeWithinLimits(render: Render, write: (text: string) => void): string | null {
  const measured = measure(render);
  if (Array.isArray(measured)) {
    for (const piece of measured) write(piece);
    return null;
  }
  const cut = new Set<TextKind>();
  const fit: Fit = (kind, escaped) => {
    const room = measured.get(kind) ?? TEXT_BYTES;
    if (Buffer.byteLength(escaped) <= room) return escaped;
    cut.add(kind);
    return cutMiddle(escaped, room);
  };
  let total = 0;
  for (const piece of render(fit)) {
    total += Buffer.byteLength(piece);
    write(piece);
  }
  const kinds = TEXT_KINDS.filter((kind) => cut.has(kind)).join(', ');
  const remarks = [
    kinds && `some text was cut from the JUnit report to fit the size limits of libxml2 and GitLab: ${kinds}`,
    total > FILE_BYTES &&
      `the cases of the JUnit report alone take ${Math.round(total / 1e6)} MB, and GitLab's limit is 30 MB: make a report for each shard`,
  ];
  return remarks.filter(Boolean).join('; ');
}
