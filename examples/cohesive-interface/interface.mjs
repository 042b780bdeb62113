// The energy released when a cohesive interface of unit length is opened evenly (Koutsourelakis, example 1).
// The variables are 1000 standard normal innovations of the strength field, then 1000 uniform terms of the
// fracture energy. The analysis component is the number of elements in the mesh.
const POINTS = 1000;
const OPENING = 0.5e-3;
const CORRELATION_LENGTH = 0.1;
const MEMORY = Math.exp(-1 / (POINTS * CORRELATION_LENGTH));
const INNOVATION = Math.sqrt(1 - MEMORY ** 2);

/** 2 Phi(h) - 1, to 1.5e-7 (Abramowitz and Stegun, 7.1.26). */
function evenly(h) {
  const t = 1 / (1 + 0.3275911 * Math.SQRT1_2 * Math.abs(h));
  const series =
    t * (0.254829592 + t * (-0.284496736 + t * (1.421413741 + t * (-1.453152027 + t * 1.061405429))));
  return Math.sign(h) * (1 - series * Math.exp((-h * h) / 2));
}

/** The area under a traction that falls linearly from `strength` to zero, up to the opening. */
function released(strength, fractureEnergy) {
  const left = Math.max(0, 1 - (OPENING * strength) / (2 * fractureEnergy));
  return fractureEnergy * (1 - left * left);
}

export default function energy(x, { components: [elements] }) {
  const span = POINTS / Number(elements);
  let [total, field, weakest, energies] = [0, x[0], Infinity, 0];
  for (let i = 0; i < POINTS; i++) {
    if (i > 0) field = MEMORY * field + INNOVATION * x[i];
    const shared = evenly(field);
    weakest = Math.min(weakest, 1 + 0.5 * shared);
    energies += 1e-3 * (1 + 0.45 * shared + 0.5 * x[POINTS + i]);
    if ((i + 1) % span !== 0) continue;
    // An element is as strong as its weakest point, and as tough as its points on average.
    total += span * released(weakest, energies / span);
    weakest = Infinity;
    energies = 0;
  }
  return total / POINTS;
}
