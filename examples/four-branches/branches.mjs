/** The least of four margins: two curved ones along a + b, and two straight ones along a - b. */
export default function margin([a, b]) {
  const curved = 3 + 0.1 * (a - b) ** 2 - Math.abs(a + b) / Math.SQRT2;
  const straight = 7 / Math.SQRT2 - Math.abs(a - b);
  return Math.min(curved, straight);
}
