// The strength of a unit plate of weak matrix and strong discs, pulled along x in plane stress, by CalculiX.
// The variables are the discs' centres. The analysis components are the number of elements along a side, and
// the rule that gives an element its yield stress.
import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const [MATRIX, DISC] = [0.1, 1];
const COVERAGE = 0.65;
const PIXELS = 96;
const MODULUS = 1000;
/** Five times the discs' yield strain, by when the force has all but levelled off. */
const STRETCH = 0.005;

const RULES = {
  majority: (share) => (share >= 0.5 ? DISC : MATRIX),
  arithmetic: (share) => MATRIX + share * (DISC - MATRIX),
  geometric: (share) => MATRIX * (DISC / MATRIX) ** share,
};

/** The share of each element that the discs cover. They wrap round the edges. */
function shares(centres, size) {
  const squaredRadius = -Math.log(1 - COVERAGE) / (Math.PI * (centres.length / 2));
  const gap = (pixel, centre) => 0.5 - Math.abs(0.5 - Math.abs((pixel + 0.5) / PIXELS - centre));
  const element = (pixel) => Math.floor((pixel * size) / PIXELS);
  const covered = new Array(size * size).fill(0);
  for (let row = 0; row < PIXELS; row++) {
    for (let column = 0; column < PIXELS; column++) {
      let inside = false;
      for (let i = 0; i < centres.length && !inside; i += 2)
        inside = gap(column, centres[i]) ** 2 + gap(row, centres[i + 1]) ** 2 < squaredRadius;
      if (inside) covered[element(row) * size + element(column)] += (size / PIXELS) ** 2;
    }
  }
  return covered;
}

function inputDeck(yieldStresses, size) {
  const node = (column, row) => row * (size + 1) + column + 1;
  const side = Array.from({ length: size + 1 }, (_, i) => i);
  const lines = ['*NODE'];
  for (const row of side)
    for (const column of side)
      lines.push(`${node(column, row)}, ${(column / size).toFixed(8)}, ${(row / size).toFixed(8)}`);
  const stresses = yieldStresses.map((stress) => stress.toFixed(4));
  [...new Set(stresses)].forEach((stress, m) => {
    lines.push(`*ELEMENT, TYPE=CPS4, ELSET=E${m}`);
    stresses.forEach((own, e) => {
      const [c, r] = [e % size, Math.floor(e / size)];
      if (own === stress)
        lines.push([e + 1, node(c, r), node(c + 1, r), node(c + 1, r + 1), node(c, r + 1)].join(', '));
    });
    // A trace of hardening keeps the stiffness matrix regular.
    lines.push(`*MATERIAL, NAME=M${m}`, '*ELASTIC', `${MODULUS}, 0.3`);
    lines.push('*PLASTIC', `${stress}, 0`, `${(Number(stress) + 1).toFixed(4)}, 1`);
    lines.push(`*SOLID SECTION, ELSET=E${m}, MATERIAL=M${m}`, '0.01');
  });
  lines.push('*NSET, NSET=LEFT', ...side.map((row) => node(0, row)));
  lines.push('*NSET, NSET=RIGHT', ...side.map((row) => node(size, row)));
  lines.push('*BOUNDARY', 'LEFT, 1, 1', '1, 2, 2');
  lines.push('*STEP, INC=500', '*STATIC', '0.1, 1', '*BOUNDARY', `RIGHT, 1, 1, ${STRETCH}`);
  lines.push('*NODE PRINT, NSET=RIGHT, TOTALS=ONLY', 'RF', '*END STEP', '');
  return lines.join('\n');
}

export default async function strength(centres, { components: [elements, rule] }) {
  const size = Number(elements);
  if (PIXELS % size !== 0) throw new Error(`the elements along a side must divide ${PIXELS}`);
  const folder = await mkdtemp(join(tmpdir(), 'plate-'));
  try {
    await writeFile(join(folder, 'plate.inp'), inputDeck(shares(centres, size).map(RULES[rule]), size));
    await promisify(execFile)('ccx', ['plate'], { cwd: folder, maxBuffer: 1e8 });
    const totals = [...(await readFile(join(folder, 'plate.dat'), 'utf8')).matchAll(/time\s+(\S+)\s+(\S+)/g)];
    const [, time, force] = totals.at(-1);
    if (Number(time) !== 1) throw new Error(`CalculiX stopped at ${Number(time)} of the stretch`);
    return Number(force) / 0.01;
  } finally {
    await rm(folder, { recursive: true });
  }
}
