// Answers one question at a time, with the compiler that the page sends first.
import load, { Compilation, run } from "../generated/letstar.js";
import { type Question, type Reply, TOO_DEEP } from "./protocol";

/** A program that prints without end would otherwise drown the page. */
const MOST_OUTPUT = 100_000;

const reply = (message: Reply): void => postMessage(message);
const decoder = new TextDecoder();
let printed = 0;
let latest: Compilation | undefined;
let loaded: Promise<unknown>;

class TooMuchOutput extends Error {}

Object.assign(globalThis, {
  showOutput(bytes: Uint8Array): void {
    reply({ output: decoder.decode(bytes.subarray(0, MOST_OUTPUT - printed), { stream: true }) });
    printed += bytes.length;
    if (printed > MOST_OUTPUT) throw new TooMuchOutput();
  },
});

function answer({ job, given }: Question): string {
  switch (job) {
    case "compile":
      latest?.free();
      latest = new Compilation(JSON.stringify(given));
      return latest.report();
    case "hover":
      return latest?.hover(given) ?? "null";
    case "run":
      printed = 0;
      return run(JSON.stringify(given));
  }
}

function inWords(error: unknown): string {
  if (error instanceof TooMuchOutput) return "The program was stopped: it printed more than this page shows.";
  if (/call stack|recursion|out of bounds/i.test(String(error))) return TOO_DEEP;
  return `letstar could not go on, perhaps for want of memory (${error}).`;
}

onmessage = async ({ data }: MessageEvent<WebAssembly.Module | Question>): Promise<void> => {
  if (data instanceof WebAssembly.Module) {
    loaded = load({ module_or_path: data });
    return;
  }
  try {
    await loaded;
    reply({ started: true });
    reply({ answer: answer(data) });
  } catch (error) {
    reply({ failure: inWords(error) });
  }
};
