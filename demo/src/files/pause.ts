const STEPS_PER_TURN = 500;

/** For each step of a long loop. Now and then it lets the page paint and take input, and it throws after Cancel. */
export async function pause(step: number, signal: AbortSignal | undefined): Promise<void> {
  if (step % STEPS_PER_TURN === 0) await new Promise((resolve) => setTimeout(resolve));
  signal?.throwIfAborted();
}
