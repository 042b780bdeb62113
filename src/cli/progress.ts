import type { Study } from '../study/study.js';
import { counted } from '../text.js';
import type { Messages } from './console.js';

const INTERVAL_MS = 200;
const BAR_WIDTH = 24;

export function formatDuration(seconds: number): string {
  const whole = Math.round(seconds);
  if (seconds < 0.95) return `${Number(seconds.toPrecision(1))} s`;
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

function progressLine({ monitor, simulators, runs, activity }: Study, seconds: number): string {
  const { done, stage } = monitor;
  const counts = simulators.counts;
  const failed = counts.failed > 0 ? [`${counts.failed} failed`] : [];
  if (!runs || done > runs)
    return [counted(counts.new, 'simulator run'), ...failed, formatDuration(seconds), stage]
      .filter(Boolean)
      .join(', ');
  const secondsLeft = activity?.sample().secondsLeft;
  const left = secondsLeft ? `${formatDuration(secondsLeft)} left` : formatDuration(seconds);
  const filled = Math.floor((BAR_WIDTH * done) / runs);
  return `${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} ${[`${done}/${runs}`, ...failed, left, stage].filter(Boolean).join(', ')}`;
}

/** Shows a study's progress on a terminal until the returned function is called. */
export function showProgress(study: Study, messages: Messages): () => void {
  if (!messages.progressWidth) return () => {};
  const start = performance.now();
  const timer = setInterval(() => {
    messages.showStatus(
      progressLine(study, (performance.now() - start) / 1000).slice(0, (messages.progressWidth ?? 80) - 1),
    );
  }, INTERVAL_MS).unref();
  return () => {
    clearInterval(timer);
    messages.showStatus('');
  };
}
