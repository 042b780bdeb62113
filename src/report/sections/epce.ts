import type { ChaosStage, ExtendedChaosDetails, ResponseChaos } from '../../results/methods/epce.js';
import { counted, rounded } from '../../text.js';
import type { Block, Mark, PlotBlock, Sections } from '../blocks.js';
import { formatNumber } from '../format.js';

const DESIGNS = { sparse_grid: 'a sparse grid', tensor_grid: 'a tensor grid', regression: 'least squares' };
/** How many coefficients get a scatter plot of each pair. */
const PAIRED = 4;

function stagesOf({ prior, posterior }: ResponseChaos): [string, ChaosStage][] {
  return posterior
    ? [
        ['prior', prior],
        ['posterior', posterior],
      ]
    : [['prior', prior]];
}

function tables({ order, terms, germs, design, parameters, expansions }: ExtendedChaosDetails): Block[] {
  const calibrated = expansions.flatMap(({ descriptor, chains }) =>
    chains ? [{ descriptor, ...chains }] : [],
  );
  const chains: Block = {
    kind: 'table',
    title: 'Calibration',
    head: ['response', 'observations', 'acceptance', 'R-hat', 'effective samples'],
    rows: calibrated.map((one) => [
      one.descriptor,
      one.observations,
      one.acceptance.toFixed(2),
      one.r_hat.toFixed(3),
      Math.round(one.effective_sample_size),
    ]),
  };
  const checks = expansions.flatMap(({ descriptor, tail_checks }) =>
    tail_checks.filter(({ runs }) => runs > 0).map((check) => ({ descriptor, ...check })),
  );
  const tails: Block = {
    kind: 'table',
    title: 'The expansion against fresh runs, on the rarer side of each level',
    head: ['response', 'level', 'expansion', 'corrected', 'c.o.v.', 'runs'],
    rows: checks.map((one) => [
      one.descriptor,
      one.response,
      rounded(one.expansion_probability, 3),
      rounded(one.probability, 3),
      rounded(one.coefficient_of_variation, 2),
      one.runs,
    ]),
  };
  return [
    {
      kind: 'text',
      text: `Order ${order}, with ${terms} terms and ${counted(germs, 'germ')} for the parameters, by ${DESIGNS[design]}.`,
    },
    {
      kind: 'table',
      title: 'Uncertain parameters',
      head: ['parameter', 'nominal', 'std dev', 'distribution', 'from'],
      rows: parameters.map(({ name, nominal, std_dev, distribution, source }) => [
        name,
        nominal,
        std_dev,
        distribution,
        source,
      ]),
    },
    {
      kind: 'table',
      title: 'Shares of variance',
      head: ['response', 'stage', 'aleatory', 'epistemic: mean', 'epistemic: shape', 'misfit'],
      rows: expansions.flatMap((expansion) =>
        stagesOf(expansion).map(([name, { variance_shares: shares }]) => [
          expansion.descriptor,
          name,
          shares.aleatory.toFixed(4),
          shares.epistemic_mean.toFixed(4),
          shares.epistemic_shape.toFixed(4),
          expansion.fit_error.toFixed(4),
        ]),
      ),
    },
    ...(checks.length > 0 ? [tails] : []),
    ...(calibrated.length > 0 ? [chains] : []),
  ];
}

/** Equation 24: each coefficient's density, and that of each pair. */
function smoothedPlots({ descriptor, smoothed }: ResponseChaos): PlotBlock[] {
  const { marginals = [], joints = [] } = smoothed ?? {};
  const valuesOf = (name: string): number[] => marginals.find(({ term }) => term === name)?.values ?? [];
  const small = (x: string, y: string, mark: Mark): PlotBlock => ({
    kind: 'plot',
    title: `${descriptor}: smoothed posterior`,
    x: { label: x },
    y: { label: y },
    marks: [mark],
    small: true,
  });
  return [
    ...marginals.map(({ term, values, densities }) =>
      small(`c(${term})`, 'density', { kind: 'line', x: values, y: densities }),
    ),
    ...joints.map(({ terms: [a, b], densities }) =>
      small(`c(${a})`, `c(${b})`, {
        kind: 'surface',
        x: valuesOf(b).flatMap(() => valuesOf(a)),
        y: valuesOf(b).flatMap((y) => valuesOf(a).map(() => y)),
        z: densities.flat(),
      }),
    ),
  ];
}

/** Figure 7: the families, and the one density before and after standard Bayesian inference. */
function comparisonPlots(
  { descriptor, standard_inference: standard }: ResponseChaos,
  family: PlotBlock,
): PlotBlock[] {
  if (!standard) return [];
  const lines = (['prior', 'posterior'] as const).map((stage): Mark => ({
    kind: 'line',
    label: `${stage}, inputs as constants`,
    x: standard.responses,
    y: standard[stage],
  }));
  const title = `${descriptor}: beside standard Bayesian inference, with a measurement error of ${rounded(standard.error, 2)}`;
  return [{ ...family, title, marks: [...family.marks, ...lines] }];
}

function plots(expansion: ResponseChaos): PlotBlock[] {
  const { descriptor, prior, chains } = expansion;
  const plot = (title: string, x: string, y: string, mark: (stage: ChaosStage) => Mark): PlotBlock => ({
    kind: 'plot',
    title: `${descriptor}: ${title}`,
    x: { label: x },
    y: { label: y },
    marks: stagesOf(expansion).map(([label, stage]) => ({ ...mark(stage), label })),
  });
  const family = plot(
    'family of densities',
    descriptor,
    'density',
    ({ family: { responses, densities } }) => ({
      kind: 'family',
      curves: densities.map((y) => ({ x: responses, y })),
    }),
  );
  const probabilities = prior.probabilities.map(({ response }, i) =>
    plot(`the probability at ${formatNumber(response)}`, 'probability', 'density', (stage) => ({
      kind: 'line',
      x: stage.probabilities[i].density.map(({ probability }) => probability),
      y: stage.probabilities[i].density.map(({ density }) => density),
    })),
  );
  const largest = prior.coefficients
    .map((coefficient, j) => ({ ...coefficient, j }))
    .sort((a, b) => b.std_dev - a.std_dev)
    .slice(0, PAIRED);
  const pairs = largest.flatMap((a, i) =>
    largest.slice(i + 1).map((b) => ({
      ...plot('coefficients', `c(${a.term})`, `c(${b.term})`, ({ coefficients }) => ({
        kind: 'dots',
        x: coefficients[a.j].draws,
        y: coefficients[b.j].draws,
      })),
      small: true,
    })),
  );
  const traces = (chains ? [chains.traces] : []).map((all): PlotBlock => ({
    kind: 'plot',
    title: `${descriptor}: chains`,
    x: { label: 'share of the chain' },
    y: { label: 'log likelihood' },
    marks: all.map((y, c) => ({
      kind: 'line',
      label: `chain ${c + 1}`,
      x: y.map((_, i) => i / y.length),
      y,
    })),
  }));
  return [
    family,
    ...comparisonPlots(expansion, family),
    ...probabilities,
    ...traces,
    ...pairs,
    ...smoothedPlots(expansion),
  ];
}

export const extendedChaosSections: Sections<ExtendedChaosDetails> = {
  extended_chaos: (details) => [...tables(details), ...details.expansions.flatMap(plots)],
};
