import type { ResponsesOptions } from '../../../grammar/blocks/responses.js';
import { range } from '../../numerics/vector.js';
import type { Responses } from '../model.js';
import type { SecantRule } from './secant-hessian.js';
import type { StepRule } from './stencil.js';

const DEFAULT_STEPS = [0.001];

/** Where the derivatives of each response come from, as the responses block says. */
export interface DerivativeSources {
  readonly gradients: readonly ('none' | 'analytic' | 'numerical')[];
  readonly hessians: readonly ('none' | 'analytic' | 'numerical' | 'quasi')[];
  readonly gradientRule: StepRule;
  readonly hessianRule: StepRule;
  readonly secantRule: SecantRule;
}

function gradientRule(options: ResponsesOptions['gradients']): StepRule {
  const given = 'scheme' in options ? options : undefined;
  const own = given?.source?.kind === 'dakota' ? given.source : undefined;
  return {
    sizes: given?.fd_step_size ?? DEFAULT_STEPS,
    scale: own?.scale ?? 'relative',
    scheme: given?.scheme ?? 'forward',
    ignoreBounds: own?.ignore_bounds ?? false,
  };
}

function hessianRule(options: ResponsesOptions['hessians'], ignoreBounds: boolean): StepRule {
  const given = 'scheme' in options ? options : undefined;
  const steps = given?.kind === 'mixed_hessians' ? given.id_numerical_hessians : given;
  return {
    sizes: steps?.fd_step_size ?? DEFAULT_STEPS,
    scale: given?.scale ?? 'relative',
    scheme: given?.scheme ?? 'forward',
    ignoreBounds,
  };
}

function secantRule(options: ResponsesOptions['hessians']): SecantRule {
  const quasi = options.kind === 'mixed_hessians' ? options.id_quasi_hessians : options;
  const update = quasi && 'update' in quasi ? quasi.update : undefined;
  if (update?.kind === 'sr1') return 'sr1';
  return update?.damped ? 'damped' : 'bfgs';
}

export function derivativeSources(responses: Responses): DerivativeSources {
  const { gradients, hessians } = responses.options;
  const ids = range(responses.descriptors.length).map((i) => i + 1);
  const analyticGradients = new Set(
    gradients.kind === 'mixed_gradients' ? gradients.id_analytic_gradients : [],
  );
  const mixed = hessians.kind === 'mixed_hessians' ? hessians : undefined;
  const [analyticHessians, quasi] = [
    new Set(mixed?.id_analytic_hessians),
    new Set(mixed?.id_quasi_hessians?.value),
  ];
  const rule = gradientRule(gradients);
  return {
    gradients: ids.map((id) => {
      if (responses.gradients !== 'mixed') return responses.gradients;
      return analyticGradients.has(id) ? 'analytic' : 'numerical';
    }),
    hessians: ids.map((id) => {
      if (responses.hessians !== 'mixed') return responses.hessians;
      return analyticHessians.has(id) ? 'analytic' : quasi.has(id) ? 'quasi' : 'numerical';
    }),
    gradientRule: rule,
    hessianRule: hessianRule(hessians, rule.ignoreBounds),
    secantRule: secantRule(hessians),
  };
}
