import type { Receiver } from './simulator.js';

/** Shares a fixed number of slots between overlapping batches, first come, first served. */
export class Slots {
  private readonly busy = new Set<number>();
  private readonly waiting: { readonly slot?: number; readonly grant: (slot: number) => void }[] = [];
  closed = false;

  constructor(readonly count: number) {}

  /**
   * Runs `task` on the items from 0 to `total`, until the receiver stops or a task throws, and waits for
   * those that started. `slotOf` ties each item to one slot.
   */
  async each(
    total: number,
    receiver: Pick<Receiver, 'stopped'>,
    task: (item: number, slot: number) => Promise<void>,
    slotOf?: (item: number) => number,
  ): Promise<void> {
    const errors: unknown[] = [];
    const going = (): boolean => !receiver.stopped && !this.closed && errors.length === 0;
    const work = async (items: Iterable<number>, wanted?: number): Promise<void> => {
      for (const item of items) {
        const slot = await this.take(wanted);
        try {
          if (!going()) return;
          await task(item, slot);
        } catch (error) {
          errors.push(error);
        } finally {
          this.release(slot);
        }
      }
    };
    if (slotOf) {
      const queues = Array.from({ length: this.count }, (): number[] => []);
      for (let item = 0; item < total; item++) queues[slotOf(item)].push(item);
      await Promise.all(queues.map(work));
    } else {
      const shared = upTo(total);
      await Promise.all(Array.from({ length: Math.min(total, this.count) }, () => work(shared)));
    }
    if (errors.length > 0) throw errors[0];
  }

  /** Runs one task when a slot is free. */
  async hold<T>(task: (slot: number) => Promise<T>, wanted?: number): Promise<T> {
    const slot = await this.take(wanted);
    try {
      return await task(slot);
    } finally {
      this.release(slot);
    }
  }

  private take(wanted?: number): number | Promise<number> {
    let slot = wanted ?? 0;
    while (wanted === undefined && this.busy.has(slot)) slot++;
    if (slot === this.count || this.busy.has(slot)) {
      return new Promise((grant) => this.waiting.push({ slot: wanted, grant }));
    }
    this.busy.add(slot);
    return slot;
  }

  private release(slot: number): void {
    const next = this.waiting.findIndex((waiter) => (waiter.slot ?? slot) === slot);
    if (next < 0) this.busy.delete(slot);
    else this.waiting.splice(next, 1)[0].grant(slot);
  }
}

function* upTo(total: number): Generator<number> {
  for (let item = 0; item < total; item++) yield item;
}
