// Keeps what was typed. Each program that is opened and then changed is a draft of its own.
import { checkedProgram, type Program } from "./protocol";

const PREFIX = "letstar draft ";
const OPEN = "letstar open";

export interface Draft { key: string; saved: number; program: Program }

/** The latest first. */
export function drafts(): Draft[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  const read = (key: string): Draft => {
    const { saved, program } = JSON.parse(localStorage[key]);
    return { key, saved: Number(saved), program: checkedProgram(program) };
  };
  const all = keys.filter((key) => key.startsWith(PREFIX)).flatMap((key) => attempt(() => read(key)) ?? []);
  return all.sort((one, other) => other.saved - one.saved);
}

/** What this browser tab held before a reload; in a new one, a copy of the latest draft. */
export function resumed(): { key?: string; program: Program } | undefined {
  const own = attempt(() => {
    const { key, program } = JSON.parse(sessionStorage[OPEN]);
    return { key, program: checkedProgram(program) };
  });
  const [latest] = drafts();
  return own ?? (latest && { program: latest.program });
}

export function newKey(): string {
  return PREFIX + Date.now() + Math.random();
}

/** With no key, it is kept only for a reload. Says whether the browser took it. */
export function keep(program: Program, key?: string): boolean {
  const forReload = attempt(() => (sessionStorage[OPEN] = JSON.stringify({ key, program })));
  return Boolean(key ? attempt(() => (localStorage[key] = JSON.stringify({ saved: Date.now(), program }))) : forReload);
}

export function forget(key: string): void {
  attempt(() => localStorage.removeItem(key));
}

/** Storage may be switched off, full or damaged. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
