/** A `SyntaxError` whose message and only frame name the place. Lines and columns count from 1. */
export function syntaxError(text: string, file: string, at?: { line: number; column: number }): SyntaxError {
  const place = at ? `${file}:${at.line}:${at.column}` : file;
  const error = new SyntaxError(`${text} (${place})`);
  error.stack = `SyntaxError: ${error.message}\n    at ${place}`;
  return Object.assign(error, { code: 'ERR_INVALID_TYPESCRIPT_SYNTAX' });
}
