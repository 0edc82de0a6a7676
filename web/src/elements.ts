// The only way that text gets into the page, and it is never parsed as HTML.

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag, className: string, ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

export function button(className: string, action: () => void, ...children: (Node | string)[]): HTMLButtonElement {
  return Object.assign(make("button", className, ...children), { type: "button", onclick: action });
}

export function byId<Element extends HTMLElement = HTMLElement>(id: string): Element {
  return document.getElementById(id) as Element;
}

let hiding: number | undefined;

export function notify(words: string): void {
  byId("notice").textContent = words;
  clearTimeout(hiding);
  hiding = window.setTimeout(() => byId("notice").replaceChildren(), 8000);
}
