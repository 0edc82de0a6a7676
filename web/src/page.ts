// Joins the parts: each change is kept and compiled, and the report is shown on both sides.
import type { EditorView } from "@codemirror/view";
import { counterparts, SCHEME, SOURCE } from "../../src/explain/counterparts.js";
import { drawTrees, type Step } from "../../src/explain/derivation.js";
import { Compiler } from "./compiler";
import { hold, keep, keepChoices, latest, resumed } from "./drafts";
import { button, byId, make, notify } from "./elements";
import { exampleAt, showLesson } from "./lesson";
import { linkTo, programIn } from "./link";
import { showMenu } from "./menu";
import { marks } from "./panes";
import { CHOICES, type Colour, FEATURES, type Message, type Program, type Range, type Report, SWITCHES } from "./protocol";
import * as running from "./running";
import { SchemePane } from "./scheme";
import { Source } from "./source";

const SECONDS = 10;
/** A compilation that takes longer than this says so, and gives way to the next change. */
const SLOW_MS = 400;
const TOO_LONG = `The compiler was stopped after ${SECONDS} seconds. A macro may be expanding without end.`;
const compiler = new Compiler(SECONDS, TOO_LONG);
const downloader = new Compiler(SECONDS, TOO_LONG);

let program: Program;
let [isCompiling, isSlow, isStale] = [false, false, false];

const source = new Source({
  change,
  point: (at) => point(SOURCE, at),
  hover: (at) => compiler.ask("hover", at).catch(() => null),
});
const scheme = new SchemePane((at, isChosen) => point(SCHEME, at, isChosen));

function open(opened: Program, key?: string): void {
  program = opened;
  for (const choice of choices()) byId<HTMLSelectElement>(choice).value = program[choice];
  for (const name of SWITCHES) byId<HTMLInputElement>(name).checked = program[name];
  for (const name of FEATURES) byId<HTMLInputElement>(`without-${name}`).checked = program.without.includes(name);
  source.open(program.files);
  showLesson(program.lesson, openInstead);
  scheme.clear();
  for (const id of ["messages", "type", "trees"]) byId(id).replaceChildren();
  running.clear();
  hold(program, key);
  void compile();
}

/** The address names a shared program only for as long as that is what the page shows. */
function leaveLink(): void {
  if (location.hash) history.replaceState(history.state, "", location.pathname + location.search);
}

function openInstead(opened: Program, key?: string): void {
  leaveLink();
  open(opened, key);
}

function change(): void {
  leaveLink();
  if (!keep(program)) notify("This browser will not store your text. Share makes a link that holds it.");
  running.outdate();
  void compile();
}

function choose(setting: string): void {
  keepChoices(program);
  if (setting !== "derivation") running.outdate();
  void compile();
}

/** Changes that come while the compiler is busy are compiled together. */
async function compile(): Promise<void> {
  isStale = true;
  if (isSlow) compiler.stop("");
  if (isCompiling) return;
  isCompiling = true;
  document.body.setAttribute("aria-busy", "true");
  while (isStale) {
    [isStale, isSlow] = [false, false];
    const timer = setTimeout(becomeSlow, SLOW_MS);
    const report = await compiler.ask("compile", program).catch((error: Error) => error.message);
    clearTimeout(timer);
    if (!isStale) show(report);
  }
  [isCompiling, isSlow] = [false, false];
  byId("busy").textContent = "";
  byId("stop-compiling").hidden = true;
  document.body.setAttribute("aria-busy", "false");
}

function becomeSlow(): void {
  isSlow = true;
  byId("messages").dataset.empty = byId("busy").textContent = "Compiling…";
  byId("stop-compiling").hidden = false;
  if (isStale) compiler.stop("");
}

/** A string says why there is no report. */
function show(outcome: Report | string): void {
  const report = typeof outcome === "string" ? undefined : outcome;
  const remarks = report?.remarks ?? String(outcome);
  source.show(report);
  const disguised = report?.schemeInDisguise ?? undefined;
  const messages = disguised === undefined ? report?.messages.map(described) : [offerOfScheme(disguised)];
  byId("messages").replaceChildren(...(messages ?? []), ...(remarks ? [make("pre", "remarks", remarks)] : []));
  byId("messages").dataset.empty = "No errors.";
  byId("type").textContent = report?.type ?? "";
  const text = report?.scheme ?? undefined;
  byId("scheme").classList.toggle("stale", text === undefined);
  for (const host of ["chez", "racket"]) byId<HTMLButtonElement>(host).disabled = text === undefined && !report?.needsOtherHost;
  if (report && text !== undefined) scheme.show(text, report.schemeColours, report.ownScheme);
  [byId("scheme").hidden, byId("trees").hidden] = [program.derivation, !program.derivation];
  byId("trees").dataset.empty = text === undefined
    ? "There is no derivation until the error under Messages is mended."
    : "Only typed code and the headers of Scheme modules have derivations.";
  drawTrees(byId("trees"), report?.derivation ?? [], { point: markSource, choose: goToStep });
  point(SOURCE);
}

function offerOfScheme(index: number): HTMLElement {
  const words = make("p", "heading", `error: ${program.files[index].name} looks like Scheme, but is read as a typed program`);
  return make("div", "message error", words, button("mend", () => source.readAs("scheme", index), "Read this tab as Scheme"));
}

function goToStep({ range, failure }: Step): void {
  if (!range || !source.report) return;
  if (failure !== null) return source.select(range);
  source.turnTo(range[0]);
  markSource(range);
}

/** It stays on the open tab, which is where keys go. */
function markSource(range: Range | null): void {
  marks.paint(source.view, range && source.report ? [[...range, "marked"]] : [], source.start);
  if (range) reveal(source.view, range[0] - source.start);
}

function described({ severity, text, range, mends }: Message): HTMLElement {
  const [first, ...rest] = text.trimEnd().split("\n");
  const heading = button("heading", () => range && source.select(range), first);
  const actions = mends.map((mend) => button("mend", () => source.mend(mend), mend.title));
  // Quoted source scrolls, so that its carets stay under it; notes and help wrap.
  const firstAdvice = rest.findIndex((it) => /^ *= /.test(it));
  const advice = firstAdvice < 0 ? [] : rest.splice(firstAdvice);
  return make("div", `message ${severity}`, heading, ...actions, make("pre", "", rest.join("\n")), make("pre", "advice", advice.join("\n")));
}

/** `isChosen` is for a click or a key, which may turn to another tab. */
function point(side: number, at?: number, isChosen = false): void {
  const links = source.report?.links;
  const { origins, type } = links && at !== undefined ? counterparts(links, side, at) : { origins: [], type: undefined };
  const on = (column: number): Colour[] => origins.map((row) => [row[column], row[column + 1], "marked"]);
  if (isChosen && origins.length) source.turnTo(origins[0][SOURCE]);
  if (side === SCHEME && origins.length) markSource([origins[0][SOURCE], origins[0][SOURCE + 1]]);
  else marks.paint(source.view, on(SOURCE).slice(0, 1), source.start);
  marks.paint(scheme.view, on(SCHEME));
  const elsewhere = origins.length ? source.otherTabAt(origins[0][SOURCE]) : undefined;
  byId("here").textContent = elsewhere ? `from ${elsewhere}` : type ?? "";
  if (side === SOURCE && origins.length) reveal(scheme.view, origins[0][SCHEME]);
}

/** Scrolls the pane, and never the page. */
function reveal(view: EditorView, at: number): void {
  if (at < 0 || at > view.state.doc.length) return;
  const [{ top }, { scrollTop, clientHeight }] = [view.lineBlockAt(at), view.scrollDOM];
  if (top < scrollTop || top > scrollTop + clientHeight - 2 * view.defaultLineHeight) view.scrollDOM.scrollTop = top - clientHeight / 3;
}

async function download(target: string, output: string): Promise<void> {
  const report = await downloader.ask("compile", { ...program, target, output });
  if (report.scheme === null) return notify(report.messages.find((it) => it.severity === "error")?.summary ?? report.remarks);
  const href = URL.createObjectURL(new Blob([report.scheme], { type: "text/plain" }));
  Object.assign(make("a", ""), { href, download: output }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function share(): Promise<void> {
  const field = byId<HTMLInputElement>("link");
  field.value = await linkTo(program);
  byId<HTMLDialogElement>("sharing").showModal();
  field.select();
  const isCopied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
  byId("copied").textContent = isCopied ? "It is on your clipboard." : "";
}

/** Opens what belongs to this entry of the browser's history. */
async function arrive(): Promise<void> {
  const linked = await programIn(location.hash).catch(() => notify("This link is damaged, or was cut short."));
  const own = resumed() ?? (linked ? { program: linked, key: undefined } : latest());
  open(own?.program ?? exampleAt(0), own?.key);
}

function choices(): (keyof typeof CHOICES)[] {
  return Object.keys(CHOICES) as (keyof typeof CHOICES)[];
}

for (const choice of choices()) {
  const select = byId<HTMLSelectElement>(choice);
  select.append(...CHOICES[choice].map((it) => make("option", "", it)));
  select.onchange = () => {
    program[choice] = select.value;
    choose(choice);
  };
}
for (const name of SWITCHES) {
  byId(name).onchange = () => {
    program[name] = byId<HTMLInputElement>(name).checked;
    choose(name);
  };
}
for (const name of FEATURES) {
  byId(`without-${name}`).onchange = () => {
    program.without = FEATURES.filter((it) => byId<HTMLInputElement>(`without-${it}`).checked);
    choose("without");
  };
}
const complain = (error: Error): void => notify(error.message);
byId("chez").onclick = () => download("chez", "program.ss").catch(complain);
byId("racket").onclick = () => download("racket", "program.rkt").catch(complain);
byId("stop-compiling").onclick = () => compiler.stop("Compiling was stopped. It starts again at your next change.");
byId("new").onclick = () => showMenu((opened) => {
  openInstead(opened);
  source.view.focus();
}, true);
byId("examples").onclick = () => showMenu(openInstead);
byId("settings").onclick = () => byId<HTMLDialogElement>("switches").showModal();
byId("share").onclick = () => share().catch(complain);
running.connect(() => program);
addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
  if (key === "Enter" && (ctrlKey || metaKey)) void running.run(program);
});
addEventListener("popstate", arrive);
addEventListener("pageshow", ({ persisted }) => persisted && void arrive());

await arrive();
