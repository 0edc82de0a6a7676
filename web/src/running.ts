// The Run and Stop buttons, and the program's output.
import { Compiler } from "./compiler";
import { byId, make } from "./elements";
import type { Program } from "./protocol";

const SECONDS = 60;
const output = byId("output");
const [runButton, stopButton] = [byId<HTMLButtonElement>("run"), byId<HTMLButtonElement>("stop")];
let unshown = "";
/** Whether the run at hand is of the program that is open. */
let isWanted = false;

const engine = new Compiler(SECONDS, `The program was stopped after ${SECONDS} seconds. It may be in an endless loop.`, (text) => {
  if (!unshown) requestAnimationFrame(() => flush());
  unshown += text;
});

function flush(...last: Node[]): void {
  output.append(unshown, ...last);
  unshown = "";
  output.scrollTop = output.scrollHeight;
}

function setRunning(isRunning: boolean): void {
  const [shown, hidden] = isRunning ? [stopButton, runButton] : [runButton, stopButton];
  const hadFocus = document.activeElement === hidden;
  [shown.hidden, hidden.hidden] = [false, true];
  if (hadFocus) shown.focus();
  output.dataset.empty = isRunning ? "Running…" : "The program printed nothing.";
}

export async function run(program: Program): Promise<void> {
  if (runButton.hidden) return;
  output.replaceChildren();
  output.classList.remove("old");
  isWanted = true;
  setRunning(true);
  output.closest("section")?.scrollIntoView({ block: "nearest" });
  const fault = await engine.ask("run", program).then(
    ({ status, fault }) => fault ?? (status ? `The program ended with status ${status}.` : ""),
    (error: Error) => error.message,
  );
  setRunning(false);
  if (!isWanted) return clear();
  flush(...(fault ? [make("div", "fault", fault)] : []));
  output.normalize();
  output.closest("section")?.scrollIntoView({ block: "nearest" });
}

/** Stop takes the place of Run, so the second of two quick clicks or taps lands on it. */
export function connect(current: () => Program): void {
  const DOUBLE_CLICK_MS = 400;
  let clicked = -Infinity;
  runButton.onclick = ({ timeStamp }) => {
    clicked = timeStamp;
    void run(current());
  };
  stopButton.onclick = ({ timeStamp }) => {
    if (timeStamp - clicked > DOUBLE_CLICK_MS) engine.stop("Stopped.");
  };
}

export function clear(): void {
  [isWanted, unshown] = [false, ""];
  engine.stop("");
  output.replaceChildren();
  output.dataset.empty = "Run the program to see what it prints.";
}

export function outdate(): void {
  if (runButton.hidden) output.classList.add("old");
  else clear();
}
