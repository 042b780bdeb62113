// The oscillator under a load with a flat spectrum and two strong lines, at 30.1 and 45.4 rad/s
// (Koutsourelakis, 2007, equations 27 and 28).
import { peakDisplacement } from './oscillator.mjs';

const SIZE = 1024;
const WAVES = SIZE / 2;
const LINES = { 49: 1 / 40, 74: 9 / 40 };
const amplitudes = Array.from({ length: WAVES }, (_, j) => 2 * Math.sqrt(1 / (4 * WAVES) + (LINES[j] ?? 0)));
const [cosines, sines] = [Math.cos, Math.sin].map((wave) =>
  Float64Array.from({ length: WAVES }, (_, k) => wave((2 * Math.PI * k) / SIZE)),
);

/** The real part of the sum of the waves at each time step, by Stockham's fast Fourier transform. */
function superpose(real, imaginary) {
  let [nextReal, nextImaginary] = [new Float64Array(SIZE), new Float64Array(SIZE)];
  for (let stride = 1; stride < SIZE; stride *= 2) {
    for (let i = 0; i < WAVES; i++) {
      const turn = i - (i % stride);
      const [p, q] = [real[i] - real[i + WAVES], imaginary[i] - imaginary[i + WAVES]];
      nextReal[i + turn] = real[i] + real[i + WAVES];
      nextImaginary[i + turn] = imaginary[i] + imaginary[i + WAVES];
      nextReal[i + turn + stride] = p * cosines[turn] - q * sines[turn];
      nextImaginary[i + turn + stride] = p * sines[turn] + q * cosines[turn];
    }
    [real, imaginary, nextReal, nextImaginary] = [nextReal, nextImaginary, real, imaginary];
  }
  return real;
}

/** Takes omega^2 and the phases of the 512 waves. */
export default function (x) {
  const [real, imaginary] = [new Float64Array(SIZE), new Float64Array(SIZE)];
  amplitudes.forEach((amplitude, j) => {
    real[j] = amplitude * Math.cos(x[j + 1]);
    imaginary[j] = amplitude * Math.sin(x[j + 1]);
  });
  return peakDisplacement(x[0], 0.05, superpose(real, imaginary).subarray(0, 1000));
}
