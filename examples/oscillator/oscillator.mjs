// x'' + 2 xi omega x' + omega^2 x = r(t), from rest, with each load held for 0.01 s.
const STEP = 0.01;

/** The largest displacement. Each step is exact: the state is a complex number that turns and decays. */
export function peakDisplacement(omegaSquared, damping, loads, onStep) {
  const omega = Math.sqrt(omegaSquared);
  const damped = omega * Math.sqrt(1 - damping * damping);
  const decay = Math.exp(-damping * omega * STEP);
  const [cos, sin] = [decay * Math.cos(damped * STEP), decay * Math.sin(damped * STEP)];
  const lean = (damping * omega) / damped;
  let [real, imaginary, peak] = [0, 0, 0];
  for (let i = 0; i < loads.length; i++) {
    const balance = loads[i] / omegaSquared;
    const p = real - balance;
    const q = imaginary - lean * balance;
    real = balance + cos * p + sin * q;
    imaginary = lean * balance + cos * q - sin * p;
    peak = Math.max(peak, Math.abs(real));
    onStep?.(real);
  }
  return peak;
}

/** Takes omega^2, the damping ratio if that is a design variable, and 1000 loads. */
export default (x) => peakDisplacement(x[0], x.length > 1001 ? x[1] : 0.05, x.subarray(-1000));
