/** At most `length` UTF-16 units, with an ellipsis where it is cut, and never half a character. */
export const clip = (text: string, length: number): string =>
  text.length <= length ? text : `${text.slice(0, length - 1).replace(/\p{Cs}$/u, '')}…`;
