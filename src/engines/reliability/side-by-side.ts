/**
 * Runs tasks that each ask one question at a time, and answers a round of their questions in one batch.
 * The batches depend on the order of the tasks alone, never on which answer comes first.
 */
export function sideBySide<Question, Answer, Result>(
  tasks: readonly ((ask: (question: Question) => Promise<Answer>) => Promise<Result>)[],
  answer: (questions: Question[]) => Promise<Answer[]>,
): Promise<Result[]> {
  let waiting: { task: number; question: Question; resolve(answer: Answer): void }[] = [];
  let running = tasks.length;
  return new Promise((finish, fail) => {
    function answerIfAllWait(): void {
      if (running === 0 || waiting.length < running) return;
      const round = waiting.sort((a, b) => a.task - b.task);
      waiting = [];
      answer(round.map(({ question }) => question)).then(
        (answers) => round.forEach(({ resolve }, i) => resolve(answers[i])),
        fail,
      );
    }

    const results = tasks.map(async (run, task) => {
      const result = await run(
        (question) =>
          new Promise((resolve) => {
            waiting.push({ task, question, resolve });
            answerIfAllWait();
          }),
      );
      running--;
      answerIfAllWait();
      return result;
    });
    Promise.all(results).then(finish, fail);
  });
}
