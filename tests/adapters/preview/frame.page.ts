// The frame that shows a preview, for the page module of an IDE.

export const frame = document.body.appendChild(document.createElement('iframe'));

/** Waits for the page that `cause` makes the frame load. */
export async function loading<Result>(cause: () => Result): Promise<Awaited<Result>> {
  const loaded = new Promise((resolve) => frame.addEventListener('load', resolve, { once: true }));
  return (await Promise.all([cause(), loaded]))[0];
}

export const navigate = (url: string) => loading(() => void (frame.src = url));

/** Evaluates an expression in a previewed page that has the `AGENT`. A throw gives the error's name. */
export function inFrame(expression: string): Promise<unknown> {
  const { port1, port2 } = new MessageChannel();
  frame.contentWindow!.postMessage(expression, '*', [port2]);
  return new Promise((resolve) => (port1.onmessage = ({ data }) => resolve(data)));
}
