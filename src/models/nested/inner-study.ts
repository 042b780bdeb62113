import { InputError, MethodError } from '../../errors.js';
import type { Findings } from '../../results/findings.js';
import type { Model } from '../model.js';
import type { Variables } from '../variables/variable.js';
import type { History } from './history.js';
import { innerVariables } from './inner-variables.js';
import type { Recipe } from './response-mapping.js';
import { sharedBatches, type Wrapper } from './reuse.js';
import type { Statistic } from './statistics.js';
import type { Link } from './variable-mapping.js';

/** The inner method, and how it joins the outer model. */
export interface Nesting {
  readonly outer: Variables;
  readonly inner: Variables;
  readonly links: readonly Link[];
  readonly statistics: readonly Statistic[];
  readonly recipes: readonly Recipe[];
  /** The keyword of the inner method. */
  readonly method: string;
  /** Whether one expansion covers the outer variables too, and so serves every outer point. */
  readonly spanning: boolean;
  readonly history: History;
  /** Runs the inner method. `key` names its random streams. */
  run(variables: Variables, wrap: Wrapper, key: string): Promise<Findings>;
  warn(message: string): void;
}

export interface Occasion {
  /** Use the same random numbers as every other study that asks for this. */
  readonly common: boolean;
  readonly wrap?: Wrapper;
  /** It only serves a derivative, and is left out of the history. */
  readonly aside?: boolean;
}

export const EXPANSIONS = ['polynomial_chaos', 'stoch_collocation'];
const MOST_NAMED = 6;

/** Runs the inner method at outer points. */
export class InnerStudies {
  private readonly shared?: Wrapper;

  constructor(private readonly nesting: Nesting) {
    this.shared = nesting.spanning ? sharedBatches() : undefined;
  }

  /** The inner statistics at a point, weighted and summed for each outer response. */
  async run(point: Float64Array, occasion: Occasion): Promise<Float64Array> {
    const { statistics, recipes, history, method, warn } = this.nesting;
    const findings = await this.findings(point, occasion);
    const found = statistics.map(({ read }) => read(findings));
    if (findings.converged === false) warn(`some of the inner studies by '${method}' did not converge.`);
    if (!occasion.aside) history.add(point, findings);
    return Float64Array.from(recipes, ({ terms }) =>
      terms.reduce((total, { statistic, weight }) => {
        const value = found[statistic];
        if (value !== undefined) return total + weight * value;
        throw new MethodError(
          `'${method}' does not give the ${statistics[statistic].name}: give column ${statistic + 1} of the response mapping no weight, or use another inner method`,
        );
      }, 0),
    );
  }

  private async findings(point: Float64Array, { common, wrap }: Occasion): Promise<Findings> {
    const { nesting, shared } = this;
    const layers = (model: Model): Model => {
      const watched = this.watch(model, common);
      return (shared ?? wrap)?.(watched) ?? watched;
    };
    try {
      const variables = innerVariables(nesting, nesting.links, point);
      return await nesting.run(variables, layers, common || shared ? 'common' : point.join());
    } catch (error) {
      if (error instanceof MethodError) throw new MethodError(`${this.where(point)}, ${error.message}`);
      throw error instanceof InputError ? new InputError(`${this.where(point)}, ${error.message}`) : error;
    }
  }

  private where(point: Float64Array): string {
    const values = this.nesting.outer.list
      .slice(0, MOST_NAMED)
      .map(({ descriptor, labels }, i) => `${descriptor} = ${labels?.[point[i]] ?? point[i]}`);
    return `in the inner study at ${values.join(', ')}${point.length > MOST_NAMED ? ' and so on' : ''}`;
  }

  /** Hands common random numbers down to deeper levels, and notices a value that the inner method overrides. */
  private watch(model: Model, common: boolean): Model {
    const { links, method, warn } = this.nesting;
    const { list } = model.variables;
    const held = links.filter(
      ({ inner, parameter }) =>
        !parameter && (list[inner].role === 'aleatory' || !EXPANSIONS.includes(method)),
    );
    return {
      ...model,
      evaluate(points, request) {
        for (const { inner } of points.length > 0 ? held : []) {
          if (points[points.length - list.length + inner] === list[inner].initial) continue;
          warn(
            `the inner method '${method}' varies '${list[inner].descriptor}' itself, so the value from the outer model is lost. Leave it out with 'active' in the inner variables block, or set a parameter of it with 'secondary_variable_mapping'.`,
          );
        }
        return model.evaluate(points, common ? { ...request, commonRandomNumbers: true } : request);
      },
    };
  }
}
