// The deflection, in centimetres, at the middle of a beam on a linear and a rotational spring at each end
// (Wang and Ghanem, equation 30). The paper gives no load; this one gives its mean deflection.
const LOAD = 900;

export default function deflection([k1, k2, stiffness, span]) {
  const rigid = span ** 3 / 3;
  const rotation =
    (k2 * span ** 3 * (8 * stiffness + k1 * span ** 3)) / (16 * stiffness * (k2 + k1 * span ** 2));
  const settlement = (span ** 2 * (8 * stiffness - k2 * span)) / (2 * (k2 + k1 * span ** 2));
  return (100 * LOAD * (rigid - rotation + settlement)) / (16 * stiffness);
}
