// What `--check` shows of a study.
import type { Variable, Variables } from '../models/variables/variable.js';
import { describeIdentity } from '../storage/restart/format.js';
import { counted, listed } from '../text.js';
import { nodesBelow, type MethodNode, type ModelNode } from './graph.js';
import type { Study } from './study.js';

interface Branch {
  readonly label: string;
  readonly children?: readonly Branch[];
}

export interface StudyDescription {
  /** The graph as indented lines. */
  readonly graph: string[];
  readonly variables: { readonly owner: string; readonly list: readonly Variable[] }[];
}

function titled(kind: string, id: string | undefined): string {
  return id ? `${kind} '${id}'` : kind;
}

function branchesOf({ links }: MethodNode | ModelNode, study: Study): Branch[] {
  return [
    ...[...links.methods.values()].map((node) => methodBranch(node, study)),
    ...[...links.models.values()].map((node) => modelBranch(node, study)),
    ...[...links.interfaces.keys()].map((id) => ({ label: titled('interface', id) })),
  ];
}

function methodBranch(node: MethodNode, study: Study): Branch {
  const linked = [...node.links.models.values()].includes(node.model);
  return {
    label: `${titled('method', node.id)}: ${node.options.algorithm.kind}`,
    children: [...(linked ? [] : [modelBranch(node.model, study)]), ...branchesOf(node, study)],
  };
}

function modelBranch(node: ModelNode, study: Study): Branch {
  const { variables, responses, interface: options } = node;
  const simulator = study.simulators.evaluators.find((evaluator) => evaluator.options === options)?.runner
    .simulator;
  const runs = simulator
    ? `: ${describeIdentity(simulator.identity)}, ${simulator.concurrency} at a time`
    : '';
  return {
    label: `${titled('model', node.id)}: ${node.options.type.kind}`,
    children: [
      {
        label: `${counted(variables.list.length, 'variable')}: ${listed(variables.list.map(({ descriptor }) => descriptor))}`,
      },
      { label: `${counted(responses.descriptors.length, 'response')}: ${listed(responses.descriptors)}` },
      ...(options ? [{ label: titled('interface', options.id_interface) + runs }] : []),
      ...branchesOf(node, study),
    ],
  };
}

function linesOf({ label, children = [] }: Branch): string[] {
  return [label, ...children.flatMap(linesOf).map((line) => `  ${line}`)];
}

export function describeStudy(study: Study): StudyDescription {
  const owners = new Map<Variables, string>();
  for (const { variables, id } of nodesBelow(study.top).models)
    if (!owners.has(variables)) owners.set(variables, id);
  return {
    graph: linesOf(methodBranch(study.top, study)),
    variables: [...owners].map(([{ list }, owner]) => ({ owner: owners.size > 1 ? owner : '', list })),
  };
}
