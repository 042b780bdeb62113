import { MOST_RUNS } from '../../../../grammar/methods/adaptive.js';
import { fitGaussianProcess, type FitOptions } from '../../../numerics/gaussian-process/fit.js';
import { frameOf } from '../../../numerics/gaussian-process/trend.js';
import { dimensionOf, type Fitter } from '../approximation.js';

/** `unfitted` keeps the lengths at a quarter of the width of the runs, where none are given. */
export function kriging(options: FitOptions, unfitted = false): Fitter {
  return {
    minimum: (dimension) => dimension + 2,
    maximum: MOST_RUNS,
    fit(data) {
      const quarters = frameOf(data.points, dimensionOf(data)).halfWidth.map((half) => half / 2);
      const lengths = options.lengths ?? (unfitted ? quarters : undefined);
      const process = fitGaussianProcess(data.points, data.values, { ...options, lengths });
      return {
        value: (x) => process.mean(x),
        gradient: (x) => process.gradient(x),
        variance: (x) => process.predict(x).variance,
        leaveOneOut: () => process.leaveOneOut().errors,
      };
    },
  };
}
