// Numbers as C prints them.

/** As C's %e: the exponent has at least two digits. */
export function exponential(value: number, decimals: number): string {
  return value.toExponential(decimals).replace(/e([-+])(\d)$/, 'e$10$2');
}

/** Dakota's 16 digits, or 17 where it takes them to read the same number back. */
export function exactly(value: number): string {
  if (!Number.isFinite(value)) return String(value).replace('Infinity', 'inf').toLowerCase();
  const text = exponential(value, 15);
  return Number(text) === value ? text : exponential(value, 16);
}
