import type { GlobalSurrogateOptions } from '../../../grammar/blocks/surrogate.js';
import { stack } from '../../numerics/vector.js';
import type { SurrogateSummary } from '../../results/surrogate.js';
import type { DataFile } from '../../results/table.js';
import type { FileOption } from '../data-source.js';
import { dataFile, pointsFile } from '../exported-tables.js';
import type { Finished, Shape } from './finished.js';
import type { Built } from './surrogate-model.js';

/** What there is to say about one build. */
export type Quality = Pick<SurrogateSummary, 'points' | 'cross_validation' | 'held_out' | 'metrics'>;

/** An outer method may come back to its recent points, as finite differences do. */
const KEPT_BUILDS = 64;

/** What one surrogate block does over a whole study, however often an outer method rebuilds its model. */
export class Ledger {
  quality: Quality = {
    points: { imported: 0, recorded: 0, new: 0 },
    cross_validation: [],
    held_out: [],
    metrics: [],
  };
  /** The files of runs, by keyword, so that each is read once. */
  readonly tables: Record<string, Finished> = {};
  private calls = 0;
  private builds = 0;
  private readonly kept = new Map<string, Promise<Built>>();
  private readonly rows: Float64Array[] = [];
  private readonly varianceRows: Float64Array[] = [];
  private readonly pointsFile?: FileOption;
  private readonly varianceFile?: FileOption;

  constructor(options?: GlobalSurrogateOptions) {
    this.pointsFile = options?.export_approx_points_file;
    if (options && 'trend' in options.approximation)
      this.varianceFile = options.approximation.export_approx_variance_file;
  }

  /** The build that `key` names, made at most once while it is among the recent ones. */
  build(key: string, make: () => Promise<Built>): Promise<Built> {
    let built = this.kept.get(key);
    if (built) return built;
    this.builds++;
    this.kept.set(key, (built = make()));
    if (this.kept.size > KEPT_BUILDS) this.kept.delete([...this.kept.keys()][0]);
    return built;
  }

  countCall(point: Float64Array, values: Float64Array, variances: () => number[]): void {
    this.calls++;
    if (this.pointsFile) this.rows.push(stack([point, values]));
    if (this.varianceFile) this.varianceRows.push(stack([point, variances()]));
  }

  report(id: string, type: string, shape: Shape): { summary: SurrogateSummary; files: DataFile[] } {
    const variances = [
      ...shape.variables.list,
      ...shape.responses.descriptors.map((name) => `${name}_variance`),
    ];
    return {
      summary: { kind: 'surrogate', id, type, calls: this.calls, builds: this.builds, ...this.quality },
      files: [
        ...pointsFile(this.pointsFile, 'evaluations of the surrogate', shape, this.rows),
        ...dataFile(this.varianceFile, 'variances of the surrogate', variances, this.varianceRows, {
          evaluations: true,
        }),
      ],
    };
  }
}
