const MOST_LISTED = 12;

/** Names for a message, quoted, and cut short if there are many. */
export function listed(names: readonly string[]): string {
  const shown = names.slice(0, MOST_LISTED).map((name) => `'${name}'`);
  return shown.join(', ') + (names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : '');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Foreign text made fit for one line of a message. */
export function excerpt(text: string, length = 60): string {
  const line = text.slice(0, length).replace(/\p{Cc}+/gu, ' ');
  return text.length > length ? `${line}...` : line;
}
