// The Scheme pane. Support code is folded away until the reader opens it.
import { defaultKeymap } from "@codemirror/commands";
import { codeFolding, foldedRanges, foldEffect, unfoldEffect } from "@codemirror/language";
import { EditorState, type StateEffect } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { byId } from "./elements";
import { colours, pane } from "./panes";
import type { Colour, Range } from "./protocol";

/** Fewer lines than these are not worth a fold. */
const LEAST_FOLDED = 15;

export class SchemePane {
  readonly view: EditorView;
  private folds = true;

  constructor(point: (at?: number, isChosen?: boolean) => void) {
    const folding = codeFolding({
      placeholderDOM: (_, unfold) => Object.assign(document.createElement("button"), {
        className: "quiet", textContent: "Show the support code",
        onclick: (event: Event) => {
          this.folds = false;
          unfold(event);
        },
      }),
    });
    const inert = [EditorState.readOnly.of(true), EditorView.contentAttributes.of({ inputmode: "none" })];
    this.view = new EditorView({ parent: byId("scheme"), extensions: [pane("Scheme", point), inert, folding, keymap.of(defaultKeymap)] });
  }

  clear(): void {
    this.folds = true;
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length } });
    this.view.scrollDOM.scrollTo(0, 0);
  }

  /** `own` is the part that the user wrote. Replacing only what differs keeps the reader's place. */
  show(text: string, painted: Colour[], own: Range): void {
    const old = this.view.state.doc.toString();
    let [same, sameEnd] = [0, 0];
    const most = Math.min(old.length, text.length);
    while (same < most && old[same] === text[same]) same++;
    while (same + sameEnd < most && old.at(-1 - sameEnd) === text.at(-1 - sameEnd)) sameEnd++;
    this.view.dispatch({ changes: { from: same, to: old.length - sameEnd, insert: text.slice(same, text.length - sameEnd) } });
    colours.paint(this.view, painted);
    if (this.folds) this.fold([[text.indexOf("\n\n") + 2, own[0] - 1], [own[1] + 1, text.length]]);
  }

  private fold(support: Range[]): void {
    const { state } = this.view;
    const effects: StateEffect<unknown>[] = [];
    foldedRanges(state).between(0, state.doc.length, (from, to) => void effects.push(unfoldEffect.of({ from, to })));
    const isLong = ([from, to]: Range): boolean => from < to && state.doc.lineAt(to).number - state.doc.lineAt(from).number >= LEAST_FOLDED;
    this.view.dispatch({ effects });
    this.view.dispatch({ effects: support.filter(isLong).map(([from, to]) => foldEffect.of({ from, to })) });
  }
}
