// An interface of 1000 cohesive elements, pulled open uniformly (Koutsourelakis, 2007, section 4.3). The
// paper does not say how far. An opening of 0.5 puts its threshold of 0.7 in the upper tail.
const OPENING = 0.5;
const ELEMENTS = 1000;
const CORRELATION_LENGTH = 0.1;
const MEMORY = Math.exp(-1 / ELEMENTS / CORRELATION_LENGTH);

/** The standard normal distribution function, as a logistic curve that is within 0.0002 of it. */
const uniformScore = (h) => 1 / (1 + Math.exp(-1.5976 * h - 0.070566 * h * h * h));

/** Takes T1, dT, G1, dG and the 1000 innovations of the random field. Gives the energy absorbed. */
export default function (x) {
  const [leastStrength, strengthRange, leastToughness, toughnessRange] = x;
  let field = 0;
  let energy = 0;
  for (let i = 0; i < ELEMENTS; i++) {
    field = i === 0 ? x[4] : MEMORY * field + Math.sqrt(1 - MEMORY * MEMORY) * x[4 + i];
    const share = uniformScore(field);
    const strength = leastStrength + strengthRange * share;
    const toughness = leastToughness + toughnessRange * share;
    const softening = Math.min(1, (OPENING * strength) / (2 * toughness));
    energy += toughness * softening * (2 - softening);
  }
  return energy / ELEMENTS;
}
