// What the two CodeMirror views have in common: colours, marks and pointing.
import { type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, lineNumbers } from "@codemirror/view";
import type { Colour } from "./protocol";

/** Classes on stretches of text. They move with edits until they are painted again. */
class Layer {
  private effect = StateEffect.define<DecorationSet>();
  readonly extension = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (old, change) => change.effects.find((it) => it.is(this.effect))?.value ?? old.map(change.changes),
    provide: (field) => EditorView.decorations.from(field),
  });

  /** The view's text starts at `start`. */
  paint(view: EditorView, stretches: Colour[], start = 0): void {
    const own = stretches.filter(([from, to]) => start <= from && from < to && to <= start + view.state.doc.length);
    const ranges = own.map(([from, to, name]) => Decoration.mark({ class: name }).range(from - start, to - start));
    view.dispatch({ effects: this.effect.of(Decoration.set(ranges, true)) });
  }
}

export const colours = new Layer();
export const marks = new Layer();

/** `point` hears of the pointer, and of the cursor as chosen, with no offset when the pointer is on no text. */
export function pane(label: string, point: (at?: number, isChosen?: boolean) => void): Extension {
  return [
    lineNumbers(),
    colours.extension,
    marks.extension,
    EditorView.contentAttributes.of({ "aria-label": label }),
    EditorView.domEventObservers({
      mousemove({ clientX: x, clientY: y }, view): void {
        const gap = view.posAtCoords({ x, y }, false);
        const isUnder = (at: number): boolean => {
          const box = at >= 0 && at < view.state.doc.length && view.coordsForChar(at);
          return Boolean(box && box.left <= x && x <= box.right && box.top - 4 <= y && y <= box.bottom + 4);
        };
        point([gap, gap - 1].find(isUnder));
      },
      mouseleave: () => point(),
    }),
    EditorView.updateListener.of(({ selectionSet, docChanged, state }) => {
      // A view cannot be changed while it tells of a change.
      if (selectionSet && !docChanged) queueMicrotask(() => point(state.selection.main.empty ? state.selection.main.head : undefined, true));
    }),
  ];
}
