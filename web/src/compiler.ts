// A worker that holds the compiler, and is replaced whenever it fails, is stopped or takes too long.
import { type Jobs, type Reply, TOO_DEEP } from "./protocol";

const compiled = fetch(new URL("letstar.wasm", import.meta.url))
  .then((response) => response.arrayBuffer())
  .then((bytes) => WebAssembly.compile(bytes));

export class Compiler {
  private worker?: Worker;
  private fail?: (why: string) => void;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private seconds: number, private tooLong: string, private show?: (output: string) => void) {}

  /** Fails with words for the user. */
  ask<Job extends keyof Jobs>(job: Job, given: Jobs[Job]["given"]): Promise<Jobs[Job]["gives"]> {
    // If it is a macro that fills the stack, a second try stops that early enough to say where it is.
    const again = (error: Error): Promise<string> =>
      error.message === TOO_DEEP ? this.send({ job, given: { ...Object(given), shallow: true } }) : Promise.reject(error);
    const answer = this.queue.then(() => this.send({ job, given }).catch(again)).then(JSON.parse);
    this.queue = answer.catch(() => undefined);
    return answer;
  }

  stop(why: string): void {
    this.fail?.(why);
  }

  private async send(question: object): Promise<string> {
    const module = await new Promise<WebAssembly.Module>((resolve, reject) => {
      this.fail = (why) => reject(new Error(why));
      compiled.then(resolve, (error) => reject(new Error(`The compiler could not be loaded (${error}).`)));
    });
    if (!this.worker) {
      this.worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
      this.worker.postMessage(module);
    }
    const worker = this.worker;
    let timer: number | undefined;
    return new Promise<string>((resolve, reject) => {
      this.fail = (why) => {
        worker.onmessage = null;
        worker.terminate();
        this.worker = undefined;
        reject(new Error(why));
      };
      worker.onerror = () => this.stop("The compiler could not be started.");
      worker.onmessage = ({ data }: MessageEvent<Reply>) => {
        if ("started" in data) timer = window.setTimeout(() => this.stop(this.tooLong), this.seconds * 1000);
        else if ("output" in data) this.show?.(data.output);
        else if ("answer" in data) resolve(data.answer);
        else this.stop(data.failure);
      };
      worker.postMessage(question);
    }).finally(() => {
      clearTimeout(timer);
      this.fail = undefined;
    });
  }
}
