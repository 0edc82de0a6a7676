// The source pane: a tab for each file, with its own history, and the messages underlined.
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, hoverTooltip, keymap } from "@codemirror/view";
import { button, byId, make, notify } from "./elements";
import { colours, pane } from "./panes";
import { type File, type Hover, type Mend, type Range, type Report, startsOf, SYNTAXES } from "./protocol";

export interface Listener {
  change(): void;
  point(at?: number): void;
  hover(at: number): Promise<Hover | null>;
}

export class Source {
  readonly view = new EditorView({ parent: byId("source") });
  private files: File[] = [];
  private active?: File;
  private states = new WeakMap<File, EditorState>();
  private extensions: Extension;
  /** Nothing while the text is newer than the compiler's last word on it. */
  report?: Report;

  constructor(private listener: Listener) {
    this.extensions = [
      pane("Source", (at) => listener.point(at === undefined ? at : this.start + at)),
      history(),
      bracketMatching(),
      // Mod-Enter runs the program.
      keymap.of([...defaultKeymap.filter((it) => it.key !== "Mod-Enter"), ...historyKeymap, ...lintKeymap]),
      hoverTooltip(async (_, pos, side) => {
        const hover = this.report && (await listener.hover(this.start + pos - Number(side < 0 && pos > 0)));
        return hover ? { pos, above: true, create: () => ({ dom: described(hover) }) } : null;
      }, { hideOnChange: true }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (!docChanged || !this.active) return;
        this.active.text = state.doc.toString();
        this.changed();
      }),
    ];
    const syntax = byId<HTMLSelectElement>("syntax");
    syntax.append(...SYNTAXES.map((it) => make("option", "", it)));
    syntax.onchange = () => this.readAs(syntax.value, this.index);
    byId("add").onclick = () => this.name(undefined);
    byId("rename").onclick = () => this.name(this.active);
    byId("remove").onclick = () => this.remove();
    byId("earlier").onclick = () => this.moveEarlier();
  }

  get start(): number {
    return startsOf(this.files)[this.index];
  }

  private get index(): number {
    return this.files.findIndex((it) => it === this.active);
  }

  /** It changes these very files. */
  open(files: File[]): void {
    [this.files, this.report] = [files, undefined];
    this.choose(files[0]);
  }

  show(report: Report | undefined): void {
    this.report = report;
    const [start, end] = [this.start, this.start + this.view.state.doc.length];
    const underlined = (report?.messages ?? []).flatMap(({ range, severity, summary, mends }): Diagnostic[] => {
      if (!range || range[0] < start || range[1] > end) return [];
      const actions = mends.map((mend) => ({ name: mend.title, apply: () => this.mend(mend) }));
      return [{ from: range[0] - start, to: range[1] - start, severity, message: summary, actions }];
    });
    this.view.dispatch(setDiagnostics(this.view.state, underlined));
    if (report) colours.paint(this.view, report.sourceColours, start);
    this.drawTabs();
  }

  select(range: Range): void {
    if (!this.report) return;
    this.choose(this.fileAt(range[0]));
    this.view.dispatch({ selection: { anchor: range[0] - this.start, head: range[1] - this.start }, scrollIntoView: true });
    this.view.focus();
  }

  /** Goes to the file that has an offset, and leaves the focus where it is. */
  turnTo(offset: number): void {
    if (this.fileAt(offset) !== this.active) this.choose(this.fileAt(offset));
  }

  /** The name of the file that has an offset, unless that is the open one. */
  otherTabAt(offset: number): string | undefined {
    return this.fileAt(offset) === this.active ? undefined : this.fileAt(offset).name;
  }

  readAs(syntax: string, index: number): void {
    this.files[index].syntax = syntax;
    this.changed();
    this.drawTabs();
  }

  mend({ range, text }: Mend): void {
    if (!this.report) return;
    this.select(range);
    this.view.dispatch(this.view.state.replaceSelection(text));
  }

  private fileAt(offset: number): File {
    return this.files[startsOf(this.files).findLastIndex((it) => it <= offset)];
  }

  private choose(file: File): void {
    if (this.active) this.states.set(this.active, this.view.state);
    this.active = file;
    this.view.setState(this.states.get(file) ?? EditorState.create({ doc: file.text, extensions: this.extensions }));
    this.view.scrollDOM.scrollTo(0, 0);
    this.show(this.report);
    const tab = byId("tabs").children[this.index] as HTMLElement;
    byId("tabs").scrollLeft = tab.offsetLeft + tab.offsetWidth - byId("tabs").clientWidth;
  }

  private changed(): void {
    this.report = undefined;
    this.listener.change();
  }

  private drawTabs(): void {
    const errors = this.report?.messages.filter((it) => it.severity === "error") ?? [];
    const faulty = errors.map(({ range }) => range && this.fileAt(range[0]));
    const hadFocus = byId("tabs").contains(document.activeElement);
    const tabs = this.files.map((file) => {
      const tab = button(faulty.includes(file) ? "tab faulty" : "tab", () => this.choose(file), file.name);
      tab.setAttribute("aria-current", String(file === this.active));
      return tab;
    });
    byId("tabs").replaceChildren(...tabs);
    if (hadFocus) tabs[this.index].focus();
    byId<HTMLSelectElement>("syntax").value = this.active?.syntax ?? "auto";
    byId<HTMLButtonElement>("remove").disabled = this.files.length === 1;
    byId<HTMLButtonElement>("earlier").disabled = this.index === 0;
  }

  private name(old: File | undefined): void {
    const name = prompt("The file's name, such as main.eopl, main.sm, main.scm or my/library.sld:", old?.name)?.trim();
    if (!name) return;
    if (this.files.some((it) => it !== old && it.name === name)) return notify(`There is a file ${name} already.`);
    const file = Object.assign(old ?? { text: "" }, { name });
    if (!old) this.files.push(file);
    this.changed();
    this.choose(file);
    this.view.focus();
  }

  private remove(): void {
    const index = this.index;
    if (this.files[index].text.trim() && !confirm(`Delete ${this.files[index].name} and its text?`)) return;
    this.files.splice(index, 1);
    this.changed();
    this.choose(this.files[Math.max(0, index - 1)]);
    this.focusTab();
  }

  private moveEarlier(): void {
    const index = this.index;
    this.files.splice(index - 1, 0, ...this.files.splice(index, 1));
    this.changed();
    this.drawTabs();
    if (this.index === 0) this.focusTab();
  }

  /** For when the button that had the focus may be disabled. */
  private focusTab(): void {
    (byId("tabs").children[this.index] as HTMLElement).focus();
  }
}

function described({ code, comment }: Hover): HTMLElement {
  const pieces = code.flatMap(([words, text]) => [...(words ? [make("p", "", words)] : []), make("pre", "", text)]);
  return make("div", "hover", ...pieces, ...(comment ? [make("p", "", comment)] : []));
}
