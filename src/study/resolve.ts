// Joins a deck's blocks into a study graph, by their ids and pointers.
import { Refusal } from '../../grammar/checker.js';
import type { BlockOptions, Deck } from '../deck/deck.js';
import { nearestSpelling } from '../deck/suggest.js';
import type { Responses } from '../models/model.js';
import { readResponses } from '../models/read-responses.js';
import { readVariables } from '../models/variables/read-variables.js';
import { listed } from '../text.js';
import type { Links, MethodNode, ModelNode } from './graph.js';

const KINDS = ['method', 'model', 'responses', 'interface', 'variables'] as const;
type Kind = (typeof KINDS)[number];
type Fields = Record<string, unknown>;

interface Pointer {
  readonly kind: Kind;
  readonly id: string;
  readonly owner: Fields;
  readonly keyword: string;
}

function idOf(kind: Kind, block: object): string {
  return String((block as Fields)[`id_${kind}`] ?? '');
}

const POINTER = /_(pointers?|models|model_fidelities)$/;

/** Every keyword that holds ids, at any depth. Its name says what it points to. */
function pointersIn(options: unknown): Pointer[] {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) return [];
  const owner = options as Fields;
  return Object.entries(owner).flatMap(([keyword, option]) => {
    // An alternative has its name in `kind`, and its value in `value`.
    const name = keyword === 'value' ? String(owner.kind) : keyword;
    const kind = POINTER.test(name) ? KINDS.find((candidate) => name.includes(candidate)) : undefined;
    const ids = [
      typeof option === 'object' && option !== null && 'value' in option ? option.value : option,
    ].flat();
    const own = kind
      ? ids.filter((id) => typeof id === 'string').map((id) => ({ kind, id, owner, keyword }))
      : [];
    return [...own, ...pointersIn(option)];
  });
}

class Resolver {
  /** The node of each block that was reached; undefined if it was refused. */
  private readonly resolved = new Map<object, unknown>();
  private readonly path: { block: object; label: string }[] = [];

  constructor(private readonly deck: Deck) {}

  method(options: BlockOptions<'method'>): MethodNode {
    return this.once('method', options, () => {
      const own = pointersIn(options.algorithm);
      const pointer =
        this.pointer('model', options, 'model_pointer') ??
        own.find(({ keyword }) => keyword === 'truth_model_pointer');
      const [model, links] = this.all(
        () => this.model(this.target('model', pointer)),
        () => this.links(own),
      );
      return { id: idOf('method', options), options, model, links };
    });
  }

  variables(options: BlockOptions<'variables'>): ModelNode['variables'] {
    return this.once('variables', options, () => readVariables(options, this.deck.complaints));
  }

  responses(options: BlockOptions<'responses'>): Responses {
    return this.once('responses', options, () => readResponses(options, this.deck.complaints));
  }

  /** The block that a pointer names. With none, as in Dakota: the last block with no id, or else the last. */
  target<K extends Kind>(kind: K, pointer: Pointer | undefined): BlockOptions<K> {
    const { blocks, complaints } = this.deck;
    const candidates = blocks[kind] as readonly BlockOptions<K>[];
    const found =
      candidates.findLast((block) => idOf(kind, block) === (pointer?.id ?? '')) ??
      (pointer?.id ? undefined : candidates.at(-1));
    if (found) return found;
    if (!pointer || candidates.length === 0) {
      throw complaints.error(
        {},
        undefined,
        `the deck has no ${kind} block`,
        "Add one; 'uqx init' writes a complete deck to start from.",
      );
    }
    const ids = candidates.map((block) => idOf(kind, block)).filter(Boolean);
    const meant =
      ids.find((id) => id.toLowerCase() === pointer.id.toLowerCase()) ?? nearestSpelling(pointer.id, ids);
    const known =
      ids.length > 0 ? `The ids are ${listed(ids)}.` : `Add id_${kind} '${pointer.id}' to that block.`;
    throw complaints.error(
      pointer.owner,
      pointer.keyword,
      `no ${kind} block has the id '${pointer.id}'`,
      meant ? `Did you mean '${meant}'?` : known,
    );
  }

  pointer(kind: Kind, owner: object, keyword: string): Pointer | undefined {
    const id = (owner as Fields)[keyword];
    return typeof id === 'string' ? { kind, id, owner: owner as Fields, keyword } : undefined;
  }

  reached(block: object): boolean {
    return this.resolved.has(block);
  }

  private model(options: BlockOptions<'model'>): ModelNode {
    return this.once('model', options, () => {
      const { type } = options;
      const [variables, responses, simulator, links] = this.all(
        () =>
          this.variables(this.target('variables', this.pointer('variables', options, 'variables_pointer'))),
        () =>
          this.responses(this.target('responses', this.pointer('responses', options, 'responses_pointer'))),
        () =>
          type.kind === 'single'
            ? this.interface(this.pointer('interface', type, 'interface_pointer'))
            : undefined,
        () => this.links(type.kind === 'single' ? [] : pointersIn(type)),
      );
      return { id: idOf('model', options), options, variables, responses, interface: simulator, links };
    });
  }

  private interface(pointer: Pointer | undefined): BlockOptions<'interface'> {
    const options = this.target('interface', pointer);
    return this.once('interface', options, () => options);
  }

  private links(pointers: readonly Pointer[]): Links {
    const follow =
      <T>(kind: Kind, resolve: (pointer: Pointer) => T) =>
      (): Map<string, T> => {
        const steps = pointers
          .filter((pointer) => pointer.kind === kind)
          .map((pointer) => (): [string, T] => [pointer.id, resolve(pointer)]);
        return new Map(this.all(...steps));
      };
    const [methods, models, interfaces, responses] = this.all(
      follow('method', (pointer) => this.method(this.target('method', pointer))),
      follow('model', (pointer) => this.model(this.target('model', pointer))),
      follow('interface', (pointer) => this.interface(pointer)),
      follow('responses', (pointer) => this.responses(this.target('responses', pointer))),
    );
    return { methods, models, interfaces, responses };
  }

  /** Takes every step even if one is refused, so that all errors are found. */
  private all<T extends unknown[]>(...steps: { [I in keyof T]: () => T[I] }): T {
    const results = steps.map((step) => this.deck.complaints.attempt(() => [step()]));
    if (results.includes(undefined)) throw new Refusal();
    return results.map((result) => result?.[0]) as T;
  }

  private once<T>(kind: Kind, block: object, make: () => T): T {
    const { complaints, flawed } = this.deck;
    const label = `${kind} ${idOf(kind, block) ? `'${idOf(kind, block)}'` : '(no id)'}`;
    const start = this.path.findIndex((step) => step.block === block);
    if (start >= 0) {
      const cycle = [...this.path.slice(start).map((step) => step.label), label].join(' -> ');
      throw complaints.error(
        block,
        undefined,
        `the pointers form a cycle: ${cycle}`,
        "Give each method a 'model_pointer', and end the chain at a model with an interface.",
      );
    }
    if (!this.resolved.has(block)) {
      const before = complaints.errorCount;
      this.path.push({ block, label });
      const node = flawed.has(block) ? undefined : complaints.attempt(make);
      this.path.pop();
      this.resolved.set(block, complaints.errorCount > before ? undefined : node);
    }
    const node = this.resolved.get(block);
    if (node === undefined) throw new Refusal();
    return node as T;
  }
}

function checkIds({ blocks, complaints }: Deck): void {
  for (const extra of blocks.environment.slice(1))
    complaints.error(extra, undefined, 'this is a second environment block', 'Join the two.');
  for (const kind of KINDS) {
    const seen = new Set<string>();
    for (const block of blocks[kind] as readonly object[]) {
      const id = idOf(kind, block);
      if (id && seen.has(id))
        complaints.error(
          block as Fields,
          `id_${kind}`,
          `two ${kind} blocks have the id '${id}'`,
          'Give each its own.',
        );
      seen.add(id);
    }
  }
}

/** The method that the environment names, or else the last that no other block points to. */
function topMethod({ blocks }: Deck, resolver: Resolver): BlockOptions<'method'> {
  const pointer = resolver.pointer('method', blocks.environment[0], 'top_method_pointer');
  const inner = new Set(
    [...blocks.method, ...blocks.model]
      .flatMap(pointersIn)
      .flatMap(({ kind, id }) => (kind === 'method' ? id : [])),
  );
  const outer = blocks.method.findLast((block) => !inner.has(idOf('method', block)));
  return !pointer && outer ? outer : resolver.target('method', pointer);
}

/** The top method and all that it leads to, or undefined if the deck has errors that leave no graph. */
export function resolveStudy(deck: Deck): MethodNode | undefined {
  const { blocks, complaints, flawed } = deck;
  const resolver = new Resolver(deck);
  checkIds(deck);
  const top = complaints.attempt(() => resolver.method(topMethod(deck, resolver)));
  for (const kind of top ? KINDS : []) {
    for (const block of (blocks[kind] as readonly object[]).filter(
      (block) => !resolver.reached(block) && !flawed.has(block),
    )) {
      complaints.warning(
        block,
        undefined,
        `this ${kind} block is not used`,
        'Point to it from another block, or remove it.',
      );
    }
  }
  // These need no pointer to be checked, so an error in a method does not hide theirs.
  for (const block of top ? [] : blocks.variables) complaints.attempt(() => resolver.variables(block));
  for (const block of top ? [] : blocks.responses) complaints.attempt(() => resolver.responses(block));
  return top;
}
