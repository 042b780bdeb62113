import type { Prediction } from '../gaussian-process/gaussian-process.js';
import { clamp, extent } from '../vector.js';
import type { Warp } from '../warp.js';

/** A warp's inverse grows exponentially, so a wild prediction is held within this many ranges of the values. */
const REACH = 2;

/** The function that turns a prediction of some warped values into one of the values. */
export function unwarping(warp: Warp, warped: readonly number[]): (prediction: Prediction) => Prediction {
  if (warp.scale === Infinity) return ({ mean, variance }) => ({ mean: warp.invert(mean), variance });
  const [min, max] = extent(warped);
  return (prediction) => {
    const mean = warp.invert(clamp(prediction.mean, min - REACH * (max - min), max + REACH * (max - min)));
    return { mean, variance: prediction.variance / warp.slope(mean) ** 2 };
  };
}
