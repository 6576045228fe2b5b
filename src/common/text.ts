export const plural = (count: number, one: string, many = `${one}s`): string => `${count} ${count === 1 ? one : many}`;

export const withoutByteOrderMark = (text: string): string => text.replace(/^\uFEFF/, '');

/** The terminal columns that a line without control characters takes: 2 for an ideograph or emoji, 0 for an accent. */
export function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const wide = /[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60]/gu;
  return [...text.replace(/\p{M}/gu, '').replace(wide, '  ')].length;
}

/** The first `most` names in order, and how many more there are. */
export function listed(names: readonly string[], most = 10): string {
  const more = names.length > most ? ` and ${names.length - most} more` : '';
  return names.toSorted().slice(0, most).join(', ') + more;
}
