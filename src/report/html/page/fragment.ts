/** The fragment of a URL for an address, as address.ts reads it. The report's own links are written with it too. */
export function fragmentOf({
  target,
  ...parameters
}: {
  readonly target: string;
  q?: string;
  file?: string;
  line?: string;
}): string {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value !== ''));
  return `#${target}${query.size > 0 ? '?' : ''}${String(query).replace(/%2F|%2C/g, decodeURIComponent)}`;
}
