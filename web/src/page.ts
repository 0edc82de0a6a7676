// Joins the parts: each change is kept and compiled, and the report is shown on both sides.
import { defaultKeymap } from "@codemirror/commands";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { counterparts, SCHEME, SOURCE } from "../../src/explain/counterparts.js";
import { Compiler } from "./compiler";
import { hold, keep, resumed } from "./drafts";
import { button, byId, make, notify } from "./elements";
import { linkTo, programIn } from "./link";
import { firstExample, showMenu } from "./menu";
import { colours, marks, pane } from "./panes";
import { CHOICES, type Colour, type Message, type Program, type Report } from "./protocol";
import * as running from "./running";
import { Source } from "./source";

const SECONDS = 10;
const TOO_LONG = `The compiler was stopped after ${SECONDS} seconds. A macro may be expanding without end.`;
const compiler = new Compiler(SECONDS, TOO_LONG);
const downloader = new Compiler(SECONDS, TOO_LONG);

let program: Program;
let [isCompiling, isStale] = [false, false];

const source = new Source({
  change,
  point: (at) => point(SOURCE, at),
  hover: (at) => compiler.ask("hover", at).catch(() => null),
});
const scheme = new EditorView({
  parent: byId("scheme"),
  extensions: [
    pane("Scheme", (at) => point(SCHEME, at)),
    EditorState.readOnly.of(true),
    EditorView.contentAttributes.of({ inputmode: "none" }),
    keymap.of(defaultKeymap),
  ],
});

function open(opened: Program, key?: string): void {
  program = opened;
  for (const choice of choices()) byId<HTMLSelectElement>(choice).value = program[choice];
  byId<HTMLInputElement>("optimise").checked = program.optimise;
  source.open(program.files);
  scheme.dispatch({ changes: { from: 0, to: scheme.state.doc.length } });
  running.clear();
  hold(program, key);
  void compile();
}

function change(): void {
  if (!keep(program)) notify("This browser will not store your text. Share makes a link that holds it.");
  void compile();
}

/** Changes that come while the compiler is busy are compiled together when it is done. */
async function compile(): Promise<void> {
  isStale = true;
  if (isCompiling) return;
  isCompiling = true;
  document.body.setAttribute("aria-busy", "true");
  while (isStale) {
    isStale = false;
    const report = await compiler.ask("compile", program).catch((error: Error) => error.message);
    if (!isStale) show(report);
  }
  isCompiling = false;
  document.body.setAttribute("aria-busy", "false");
}

/** A string says why there is no report. */
function show(outcome: Report | string): void {
  const report = typeof outcome === "string" ? undefined : outcome;
  const remarks = report?.remarks ?? String(outcome);
  source.show(report);
  byId("messages").replaceChildren(...(report?.messages.map(described) ?? []), ...(remarks ? [make("pre", "remarks", remarks)] : []));
  byId("messages").dataset.empty = "No errors.";
  byId("type").textContent = report?.type ?? "";
  const text = report?.scheme ?? undefined;
  byId("scheme").classList.toggle("stale", text === undefined);
  for (const host of ["chez", "racket"]) byId<HTMLButtonElement>(host).disabled = text === undefined;
  if (report && text !== undefined) {
    // Replacing only what differs keeps the reader's place.
    const old = scheme.state.doc.toString();
    let [same, sameEnd] = [0, 0];
    const most = Math.min(old.length, text.length);
    while (same < most && old[same] === text[same]) same++;
    while (same + sameEnd < most && old.at(-1 - sameEnd) === text.at(-1 - sameEnd)) sameEnd++;
    scheme.dispatch({ changes: { from: same, to: old.length - sameEnd, insert: text.slice(same, text.length - sameEnd) } });
    colours.paint(scheme, report.schemeColours);
  }
  point(SOURCE);
}

function described({ severity, text, range, mends }: Message): HTMLElement {
  const [first, ...rest] = text.trimEnd().split("\n");
  const heading = button("heading", () => range && source.select(range), first);
  const actions = mends.map((mend) => button("mend", () => source.mend(mend), `Mend: ${mend.title}`));
  return make("div", `message ${severity}`, heading, ...actions, make("pre", "", rest.join("\n")));
}

function point(side: number, at?: number): void {
  const links = source.report?.links;
  const { origins, type } = links && at !== undefined ? counterparts(links, side, at) : { origins: [], type: undefined };
  const on = (column: number): Colour[] => origins.map((row) => [row[column], row[column + 1], "marked"]);
  marks.paint(source.view, on(SOURCE).slice(0, 1), source.start);
  marks.paint(scheme, on(SCHEME));
  byId("here").textContent = type ?? "";
  if (origins.length) reveal(...(side === SOURCE ? [scheme, origins[0][SCHEME]] as const : [source.view, origins[0][SOURCE] - source.start] as const));
}

/** Scrolls the pane, and never the page. */
function reveal(view: EditorView, at: number): void {
  if (at < 0 || at > view.state.doc.length) return;
  const [{ top }, { scrollTop, clientHeight }] = [view.lineBlockAt(at), view.scrollDOM];
  if (top < scrollTop || top > scrollTop + clientHeight - 2 * view.defaultLineHeight) view.scrollDOM.scrollTop = top - clientHeight / 3;
}

async function download(target: string, output: string): Promise<void> {
  const report = await downloader.ask("compile", { ...program, target, output });
  if (report.scheme === null) return notify(report.messages[0]?.summary ?? report.remarks);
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

/** The fragment is dropped once it is read, so that a reload keeps later edits. */
async function openLink(): Promise<boolean> {
  const linked = await programIn(location.hash).catch(() => notify("This link is damaged, or was cut short."));
  if (!linked) return false;
  history.replaceState(null, "", location.pathname + location.search);
  open(linked);
  return true;
}

function choices(): (keyof typeof CHOICES)[] {
  return Object.keys(CHOICES) as (keyof typeof CHOICES)[];
}

for (const choice of choices()) {
  const select = byId<HTMLSelectElement>(choice);
  select.append(...CHOICES[choice].map((it) => make("option", "", it)));
  select.onchange = () => {
    program[choice] = select.value;
    change();
  };
}
byId("optimise").onchange = () => {
  program.optimise = byId<HTMLInputElement>("optimise").checked;
  change();
};
const complain = (error: Error): void => notify(error.message);
byId("chez").onclick = () => download("chez", "program.ss").catch(complain);
byId("racket").onclick = () => download("racket", "program.rkt").catch(complain);
byId("examples").onclick = () => showMenu(open);
byId("share").onclick = () => share().catch(complain);
byId("run").onclick = () => running.run(program);
byId("stop").onclick = running.stop;
addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
  if (key === "Enter" && (ctrlKey || metaKey)) void running.run(program);
});
addEventListener("hashchange", openLink);

if (!(await openLink())) {
  const earlier = resumed();
  open(earlier?.program ?? firstExample(), earlier?.key);
}
