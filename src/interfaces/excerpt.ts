/** Foreign text made fit for one line of a message. */
export function excerpt(text: string, length = 60): string {
  const line = text.slice(0, length).replace(/\p{Cc}+/gu, ' ');
  return text.length > length ? `${line}...` : line;
}
