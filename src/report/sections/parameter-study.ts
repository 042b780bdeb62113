import type { ParameterStudyDetails, StudyPoint } from '../../results/methods/parameter-study.js';
import type { Results } from '../../results/results.js';
import type { Block, Sections } from '../blocks.js';
import { correlationBlocks } from './correlations.js';
import { against, joinedDots } from './parts.js';

/** So that the table of points fits a terminal. */
const MOST_COLUMNS = 7;
const MOST_RESPONSES = 4;
const MOST_AXES = 6;

/** The positions of the variables that take more than one value. */
function varied({ variables, points }: ParameterStudyDetails): number[] {
  return variables.flatMap((_, j) =>
    points.some((point) => point.variables[j] !== points[0].variables[j]) ? [j] : [],
  );
}

function tables(details: ParameterStudyDetails, responses: readonly string[]): Block[] {
  const { variables, points, count, extremes } = details;
  const shown = responses.slice(0, MOST_RESPONSES);
  const moving = varied(details);
  const axes = moving.slice(0, MOST_COLUMNS - shown.length);
  const names = axes.map((j) => variables[j]);
  const whole = axes.length === moving.length && shown.length === responses.length && points.length === count;
  return [
    {
      kind: 'table',
      title: 'Points',
      head: ['point', ...names, ...shown],
      rows: points.map((point) => [
        point.number,
        ...axes.map((j) => point.variables[j]),
        ...point.responses.slice(0, shown.length),
      ]),
    },
    ...(whole
      ? []
      : [{ kind: 'text', text: `--tabular writes all ${count} points, with every column.` } as const]),
    {
      kind: 'table',
      title: 'Where the extremes lie',
      head: ['response', 'value', 'point', ...names],
      rows: extremes.flatMap((ends, k) =>
        ends.map((point) => [
          responses[k],
          point.responses[0],
          point.number,
          ...axes.map((j) => point.variables[j]),
        ]),
      ),
    },
  ];
}

/** The points that differ from the centre in variable `j` alone, in its order. */
function slice(points: readonly StudyPoint[], j: number): StudyPoint[] {
  return points
    .filter((point, i) => i === 0 || point.variables[j] !== points[0].variables[j])
    .sort((a, b) => Number(a.variables[j]) - Number(b.variables[j]));
}

function plots(details: ParameterStudyDetails, response: string, k: number): Block[] {
  const { study, variables, points } = details;
  const axes = varied(details).filter((j) => typeof points[0].variables[j] === 'number');
  const along = (some: readonly StudyPoint[], j: number): number[] =>
    some.map((point) => Number(point.variables[j]));
  const values = (some: readonly StudyPoint[]): number[] => some.map((point) => point.responses[k]);
  if (study === 'vector') {
    const x = axes.length === 1 ? along(points, axes[0]) : points.map(({ number }) => number - 1);

    return [
      against(
        response,
        axes.length === 1 ? variables[axes[0]] : 'step',
        joinedDots(x, values(points)),
        false,
      ),
    ];
  }
  if (study === 'multidim' && axes.length === 2 && varied(details).length === 2) {
    const [x, y] = axes.map((j) => along(points, j));
    const [across, up] = axes.map((j) => ({ label: variables[j] }));
    return [
      {
        kind: 'plot',
        title: response,
        x: across,
        y: up,
        marks: [{ kind: 'surface', x, y, z: values(points) }],
      },
    ];
  }
  return axes.slice(0, MOST_AXES).map((j) => {
    const some = study === 'centered' ? slice(points, j) : points;
    const [x, y] = [along(some, j), values(some)];
    return against(
      response,
      variables[j],
      study === 'centered' ? joinedDots(x, y) : [{ kind: 'dots', x, y }],
      true,
    );
  });
}

function parameterStudy(details: ParameterStudyDetails, results: Results): Block[] {
  const responses = results.responses.map(({ descriptor }) => descriptor);
  return [
    ...tables(details, responses),
    ...(details.correlations ? correlationBlocks(details.correlations, details.variables, responses) : []),
    ...responses.slice(0, MOST_RESPONSES).flatMap((response, k) => plots(details, response, k)),
  ];
}

export const parameterStudySections: Sections<ParameterStudyDetails> = { parameter_study: parameterStudy };
