import { nodesBelow, type MethodNode } from './graph.js';

/** The value of a keyword wherever a method offers it, the shallowest first; undefined where it is not given. */
function valuesOf({ options }: MethodNode, keyword: string): unknown[] {
  const values: unknown[] = [];
  for (let level: object[] = [options.algorithm]; level.length > 0;) {
    for (const owner of level) if (keyword in owner) values.push((owner as Record<string, unknown>)[keyword]);
    level = level
      .flatMap(Object.values)
      .filter((value) => typeof value === 'object' && !Array.isArray(value));
  }
  return values;
}

export function writtenSeed(method: MethodNode): number | undefined {
  return valuesOf(method, 'seed').find((seed) => typeof seed === 'number');
}

export function hasFixedSeed(method: MethodNode): boolean {
  return valuesOf(method, 'fixed_seed').includes(true);
}

/** The deck's seed, or else that of the restart file. A study in which nothing is random has 0. */
export function knownSeed(top: MethodNode, recorded: number | undefined): number | undefined {
  const random = [...nodesBelow(top).methods].some((method) => valuesOf(method, 'seed').length > 0);
  return writtenSeed(top) ?? recorded ?? (random ? undefined : 0);
}
