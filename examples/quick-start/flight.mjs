// The flight of a golf ball with drag and lift. Usage: node flight.mjs PARAMETERS RESULTS
import { readFileSync, writeFileSync } from 'node:fs';

const [parametersFile, resultsFile] = process.argv.slice(2);

// Each line of the parameters file is a value and its name.
const lines = readFileSync(parametersFile, 'utf8').trim().split('\n');
const inputs = lines.map((line) => line.trim().split(/\s+/)).map(([value, name]) => [name, Number(value)]);
const { speed, angle, tailwind, drag } = Object.fromEntries(inputs);

const GRAVITY = 9.81;
const LIFT = 0.17;
const AIR = (1.2 * Math.PI * 0.02135 ** 2) / (2 * 0.0459); // density * area / (2 * mass)
const STEP = 0.001;

let [x, y, apex] = [0, 0, 0];
let [u, v] = [Math.cos, Math.sin].map((part) => speed * part((angle * Math.PI) / 180));
while (y >= 0) {
  const headway = u - tailwind;
  const force = AIR * Math.hypot(headway, v);
  u -= STEP * force * (drag * headway + LIFT * v);
  v += STEP * (force * (LIFT * headway - drag * v) - GRAVITY);
  x += STEP * u;
  y += STEP * v;
  apex = Math.max(apex, y);
}

writeFileSync(resultsFile, `${x - (y * u) / v} carry\n${apex} apex\n`);
