import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { inFolder, LETSTAR, replaceSource, run, settled, start, textOf } from "./browser.mjs";

const site = await start();
after(() => site.stop());
const examples = JSON.parse(readFileSync("generated/examples.json", "utf8"));
const linkTo = (name, text) => site.linkTo({ files: [{ name, text }] });

/** Marks a test of what browsers do differently. With `--test-only`, Firefox runs only these. */
const EACH_BROWSER = { only: process.env.BROWSER === "firefox" };

function onPage(title, url, check, options = {}) {
  test(title, options, async () => {
    const page = await site.open(url);
    await check(page);
    assert.deepEqual(page.troubles, []);
    await page.context().close();
  });
}

async function pointAt(page, pane, word) {
  const [x, y] = await page.$eval(`#${pane} .cm-content`, (it, word) => {
    const view = (it.cmTile ?? it.cmView).view;
    const box = view.coordsForChar(view.state.doc.toString().lastIndexOf(word));
    return [box.left + 2, box.top + 4];
  }, word);
  await page.mouse.move(x, y);
}

/** Firefox's driver does not notice a change of the fragment alone. */
const follow = (page, url) => page.evaluate((url) => void (location.href = url), url);
const address = (page) => page.evaluate(() => location.href);

const marked = async (page, pane) => (await page.locator(`#${pane} .marked`).allTextContents()).join("");

test("the site is under 1.5 MB gzipped", () => {
  const sizes = readdirSync("dist").map((it) => gzipSync(readFileSync(`dist/${it}`)).length);
  assert.ok(sizes.reduce((a, b) => a + b) < 1.5e6, String(sizes));
});

onPage("type, see a message, mend it and run", site.home, async (page) => {
  assert.match(await textOf(page, "scheme"), /shop\.price/);
  await page.click("#source .cm-content");
  await page.keyboard.press("Control+End");
  await page.keyboard.press("Shift+ArrowUp");
  await page.keyboard.type("% é😀\n(shop.prise 10)");
  await settled(page);
  assert.equal(await page.textContent(".cm-lintRange-error"), "prise");
  assert.ok(await page.isDisabled("#chez"));
  await page.click(".mend");
  await settled(page);
  assert.match(await textOf(page, "source"), /😀\n\(shop\.price 10\)$/);
  assert.equal(await page.textContent("#messages"), "");
  assert.equal(await page.textContent("#type"), "int");
  assert.equal(await run(page), "124\n");
}, EACH_BROWSER);

onPage("either side marks its counterpart, and shows types", linkTo("a.eopl", '% 😀\nlet s = "é" in proc (n : int) -(n, 17)'), async (page) => {
  await pointAt(page, "source", "-(n");
  assert.equal(await marked(page, "scheme"), "(- n 17)");
  await pointAt(page, "scheme", "17");
  assert.equal(await marked(page, "source"), "17");
  await pointAt(page, "source", "n, 17");
  assert.equal(await page.textContent(".hover"), "n : int");
  await page.focus("#source .cm-content");
  await page.keyboard.press("Control+End");
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.press("ArrowLeft");
  assert.deepEqual([await marked(page, "scheme"), await page.textContent("#here")], ["17", "int"]);
}, EACH_BROWSER);

onPage("every example gives what the command line gives", site.home, async (page) => {
  for (const { title, files } of examples) {
    await page.click("#examples");
    await page.locator("#menu").getByText(title, { exact: true }).click();
    const letstar = (...words) => inFolder(files, (start) => start(LETSTAR, ...words, ...files.map((it) => it.name)));
    await settled(page);
    assert.equal(await textOf(page, "scheme"), letstar("emit", "--target", "chez"), title);
    assert.equal(await run(page), letstar("run", "--scheme", "builtin"), title);
    await page.selectOption("#target", "racket");
    await page.selectOption("#layout", "flat");
    await page.check("#optimise");
    await settled(page);
    assert.equal(await textOf(page, "scheme"), letstar("emit", "--target", "racket", "--layout", "flat", "-O"), title);
  }
});

onPage("downloads run on their hosts", site.home, async (page) => {
  for (const [host, ...command] of [["chez", process.env.LETSTAR_CHEZ ?? "chezscheme", "--script"], ["racket", "racket"]]) {
    const [download] = await Promise.all([page.waitForEvent("download"), page.click(`#${host}`)]);
    const file = { name: download.suggestedFilename(), text: readFileSync(await download.path(), "utf8") };
    assert.equal(inFolder([file], (start) => start(...command, file.name)), "40\n");
  }
}, { skip: process.env.BROWSER === "firefox" && "Firefox's driver does not report downloads" });

onPage("tabs are added, included, renamed and deleted", linkTo("main.scm", '(import (scheme base) (scheme write)) (include "part.scm")'), async (page) => {
  let answer = "part.scm";
  page.on("dialog", (it) => it.accept(answer));
  await page.click("#add");
  await replaceSource(page, '(display "once")');
  assert.equal(await run(page), "once");
  answer = "other.scm";
  await page.click("#rename");
  await settled(page);
  assert.equal(await page.textContent(".faulty"), "main.scm");
  await page.click("#earlier");
  assert.deepEqual(await page.locator(".tab").allTextContents(), ["other.scm", "main.scm"]);
  await page.click("#remove");
  assert.deepEqual(await page.locator(".tab").allTextContents(), ["main.scm"]);
});

onPage("the syntax can be chosen", linkTo("a.eopl", "6 * 7"), async (page) => {
  assert.match(await page.textContent("#messages"), /error/);
  await page.selectOption("#syntax", "infix");
  assert.equal(await run(page), "42\n");
});

onPage("a loop is stopped, and so is endless output", linkTo("a.scm", '(display "begun") (let loop () (loop))'), async (page) => {
  await page.keyboard.press("Control+Enter");
  await page.waitForSelector("#output:has-text('begun')");
  await page.click("#stop");
  assert.equal(await page.textContent("#output .fault"), "Stopped.");
  await replaceSource(page, '(let loop () (display "again and again ") (loop))');
  assert.match(await run(page), /printed more than/);
  await replaceSource(page, "(car (vector-ref (vector 5) 0))");
  assert.match(await run(page), /^a\.scm:1: car/);
  await replaceSource(page, "(import (scheme base) (scheme write) (scheme time) (scheme process-context)) (write (list (> (current-jiffy) 0) (get-environment-variables) (length (map list (make-list 100000 0)))))");
  assert.equal(await run(page), "(#t () 100000)");
});

onPage("deep nesting and an exploding macro give messages, and lose nothing", linkTo("a.scm", ""), async (page) => {
  const deep = `(display ${"(list\n".repeat(30000)}${")\n".repeat(30000)})`;
  await follow(page, linkTo("a.scm", deep));
  await page.waitForSelector("#messages:has-text('nests too deeply')");
  await page.reload();
  await settled(page);
  assert.equal(await textOf(page, "source"), deep);
  await replaceSource(page, "(define-syntax m (syntax-rules () ((_ x ...) (m x ... x ...)))) (m 1)");
  assert.match(await page.textContent("#messages"), /error|stopped/);
  await replaceSource(page, "(display 7)");
  assert.equal(await run(page), "7");
}, EACH_BROWSER);

onPage("a macro that recurs without end is named, and long chains of data run", linkTo("a.scm", ""), async (page) => {
  await replaceSource(page, "(define-syntax while (syntax-rules () ((_ c e) (if c (begin e (while c e))))))\n(while #t (newline))");
  assert.match(await page.textContent("#messages"), /E0604.*`while`.*a\.scm:2/s);
  await replaceSource(page, `(define-record-type link (link next) link? (next next))
    (define (sum n k) (if (= n 0) (k 0) (sum (- n 1) (lambda (total) (k (+ total n))))))
    (define (chain n) (if (= n 0) #f (link (chain (- n 1)))))
    (display (list (sum 1000000 values) (link? (next (chain 1000000)))))`);
  assert.equal(await run(page), "(500000500000 #t)");
  await replaceSource(page, '(import (scheme base) (scheme write) (scheme load))\n(display "so far")\n(load "a.scm")');
  assert.match(await run(page), /^so fara\.scm:3: .*no files here/);
}, EACH_BROWSER);

onPage("two browser tabs that edit one draft both keep their work", site.home, async (page) => {
  await replaceSource(page, "1");
  const other = await page.context().newPage();
  await other.goto(site.home);
  await other.click("#examples");
  await other.click(".draft .entry");
  await replaceSource(other, "222");
  await page.reload();
  await replaceSource(page, "333");
  await replaceSource(other, "2222");
  const stored = await page.evaluate(() => Object.values(localStorage).map((it) => JSON.parse(it).program.files[0].text));
  assert.deepEqual(stored.sort(), ["2222", "333"]);
}, EACH_BROWSER);

onPage("edits outlive a reload, and the opening of another program", site.home, async (page) => {
  await replaceSource(page, "-(9, 2)");
  await page.reload();
  await settled(page);
  assert.equal(await textOf(page, "source"), "-(9, 2)");
  await follow(page, linkTo("b.eopl", "1"));
  await page.waitForSelector(".tab:has-text('b.eopl')");
  await page.click("#examples");
  await page.click(".draft .entry");
  assert.equal(await textOf(page, "source"), "-(9, 2)");
});

const MARKUP = "<img src=x onerror=alert(1)>";
onPage("a shared link reopens as text, and does not run", linkTo(`${MARKUP}.scm`, `(display "${MARKUP} é") (car)`), async (page) => {
  await page.selectOption("#target", "guile");
  await page.click("#share");
  await page.waitForSelector("#sharing[open]");
  const other = await site.open(await page.inputValue("#link"));
  assert.equal(await textOf(other, "source"), await textOf(page, "source"));
  assert.equal(await other.inputValue("#target"), "guile");
  assert.equal(await other.textContent("#output"), "");
  assert.ok((await run(other)).includes(`${MARKUP} é`));
  assert.equal(await other.textContent(".tab"), `${MARKUP}.scm`);
  assert.equal(await other.locator("img[src=x]").count(), 0);
}, EACH_BROWSER);

for (const [kind, url] of [["cut short", linkTo("a.scm", "(display 1)").slice(0, -9)], ["of no program", site.linkTo({ files: [1] })], ["too large", linkTo("a.scm", " ".repeat(5e6))]]) {
  onPage(`a link that is ${kind} says so`, url, async (page) => {
    assert.match(await page.textContent("#notice"), /damaged/);
    assert.match(await textOf(page, "source"), /module shop/);
  });
}

test("a phone needs no sideways scrolling, and shows a new tab", async () => {
  const page = await site.open(site.home, { viewport: { width: 320, height: 700 }, isMobile: true });
  page.on("dialog", (it) => it.accept("a-file-with-a-rather-long-name.eopl"));
  await replaceSource(page, "module m interface [a : int  b : int] body [b = 1  a = 2] m.a");
  await page.click("#add");
  await settled(page);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 320));
  assert.equal(await page.$eval(".message pre", (it) => getComputedStyle(it).whiteSpace), "pre");
  assert.ok(await page.$eval(".message .advice", (it) => it.scrollWidth <= it.clientWidth));
  assert.ok(await page.$eval("[aria-current=true]", (it) => it.getBoundingClientRect().right <= 320));
  await page.click("#run");
  await page.waitForSelector("#output .fault");
  assert.ok(await page.$eval("#output", (it) => it.getBoundingClientRect().top < innerHeight - 20));
});

onPage("a lesson stands beside its program, and leads to the next", site.home, async (page) => {
  assert.match(await page.textContent("#lesson-text"), /Try it\. Ask for shop\.postage/);
  await run(page);
  await page.getByRole("button", { name: "Next" }).click();
  await settled(page);
  assert.match(await textOf(page, "source"), /module clock/);
  assert.match(await page.textContent("#lesson-text"), /hide what a type is/);
  assert.equal(await page.textContent("#output"), "");
  assert.equal(examples.filter((it) => it.lesson).length, 9);
});

onPage("a new program starts empty, and Scheme in a typed tab is noticed", site.home, async (page) => {
  await page.click("#new");
  await page.getByText("Typed, prefix").click();
  assert.equal(await textOf(page, "source"), "");
  assert.ok(await page.isHidden("#lesson"));
  await page.keyboard.insertText("(display (* 6 7))");
  await page.getByRole("button", { name: "Read this tab as Scheme" }).click();
  assert.equal(await run(page), "42");
  page.on("dialog", (it) => it.accept("other.eopl"));
  await page.click("#add");
  assert.equal(await page.inputValue("#syntax"), "auto");
});

onPage("help names the page's own settings and tabs", linkTo("a.eopl", "module m interface [a : int  b : int] body [b = 1  a = 2] m.a"), async (page) => {
  assert.match(await page.textContent("#messages"), /tick "Any order" in Settings/);
  await page.click("#settings");
  await page.check("#anyOrder");
  await page.keyboard.press("Escape");
  assert.equal(await run(page), "2\n");
  assert.equal(await page.evaluate(() => localStorage.length), 0);
  await follow(page, linkTo("a.scm", "(import (bank account))"));
  await page.waitForSelector("#messages:has-text('add a tab named bank/account.sld')");
});

onPage("a derivation folds, marks its source, and shows the premise that fails", linkTo("a.eopl", "let f = proc (x) -(x, 1) in (f zero?(0))"), async (page) => {
  await page.check("#derivation");
  await settled(page);
  assert.match(await page.textContent(".fails"), /bool = int/);
  const procedure = page.locator(".conclusion", { hasText: /PROC$/ });
  await procedure.hover();
  assert.equal(await marked(page, "source"), "proc (x) -(x, 1)");
  assert.equal(await page.locator(".conclusion", { hasText: "PRIM" }).count(), 1);
  await procedure.click();
  assert.equal(await page.locator(".conclusion", { hasText: "PRIM" }).count(), 2);
});

onPage("the page of explain --derivation marks the source too", site.home, async (page) => {
  const html = inFolder([{ name: "a.eopl", text: '% é </script>\n-(7, 1)' }], (start) => start(LETSTAR, "explain", "a.eopl", "--derivation", "--html", "-"));
  await page.goto("about:blank");
  await page.setContent(html);
  await page.locator(".conclusion", { hasText: "⊢ 7" }).hover();
  assert.equal(await page.textContent("mark"), "7");
});

onPage("Back returns to one's own work, and a link stays in the address until an edit", site.home, async (page) => {
  await replaceSource(page, "-(9, 2)");
  const link = linkTo("b.eopl", "1");
  await follow(page, `${link}).`);
  await page.waitForSelector(".tab:has-text('b.eopl')");
  assert.ok((await address(page)).startsWith(link));
  await replaceSource(page, "2");
  assert.equal(await address(page), site.home);
  await page.evaluate(() => history.back());
  await page.waitForSelector(".tab:has-text('1-module.eopl')");
  assert.equal(await textOf(page, "source"), "-(9, 2)");
}, EACH_BROWSER);

onPage("a click on the Scheme leads to its tab, pointing does not, and support code is folded", site.linkTo({
  files: [{ name: "a.scm", text: "(import (scheme base) (scheme write))" }, { name: "b.scm", text: "(import (scheme base) (scheme write)) (write (list 'marker))" }],
}), async (page) => {
  await pointAt(page, "scheme", "'marker");
  assert.deepEqual([await page.textContent("[aria-current=true]"), await page.textContent("#here")], ["a.scm", "from b.scm"]);
  await page.mouse.down();
  await page.mouse.up();
  assert.deepEqual([await page.textContent("[aria-current=true]"), await marked(page, "source")], ["b.scm", "'marker"]);
  assert.doesNotMatch(await page.textContent("#scheme"), /;;; Support/);
  await page.getByText("Show the support code").click();
  assert.match(await page.textContent("#scheme"), /;;; Support/);
});

onPage("a double click of Run stops nothing", linkTo("a.scm", "(let loop ((n 0)) (if (< n 20000000) (loop (+ n 1)) (display n)))"), async (page) => {
  await page.dblclick("#run");
  await page.waitForSelector("#output:has-text('20000000')");
});

for (const release of readdirSync("test/fixtures")) {
  const { link, localStorage: stored } = JSON.parse(readFileSync(`test/fixtures/${release}`, "utf8"));
  const check = async (page) => {
    assert.match(await textOf(page, "source"), /é$/);
    assert.deepEqual([await page.inputValue("#target"), await page.inputValue("#layout"), await page.isChecked("#optimise")], ["racket", "flat", true]);
    assert.equal(await run(page), "42\n");
    if (Object.values(stored)[0].includes("4. A macro")) assert.equal(await page.textContent("#lesson-bar h2"), "8. A macro");
  };
  onPage(`the link in ${release} opens`, site.home + link, check, EACH_BROWSER);
  onPage(`the draft in ${release} opens`, site.home, async (page) => {
    await page.evaluate((stored) => void Object.assign(localStorage, stored), stored);
    await page.click("#examples");
    await page.click(".draft .entry");
    await check(page);
  });
}

onPage("a reload shows another browser tab's newer text, which no setting overwrites", site.home, async (page) => {
  await replaceSource(page, "1");
  const other = await page.context().newPage();
  await other.goto(site.home);
  await replaceSource(other, "222");
  await page.check("#derivation");
  assert.deepEqual(await page.evaluate(() => Object.values(localStorage).map((it) => JSON.parse(it).program.files[0].text)), ["222"]);
  await page.reload();
  await settled(page);
  assert.equal(await textOf(page, "source"), "222");
});

onPage("a lesson keeps its edits, hides its answer, and can be started again", site.home, async (page) => {
  assert.doesNotMatch(await page.innerText("#lesson-text"), /is private/);
  for (const { lesson } of examples) assert.doesNotMatch(lesson ?? "", /letstar (run|check|emit)|<code>check<|In a shell/);
  await replaceSource(page, "-(9, 2)");
  for (const name of ["Next", "Previous"]) await page.getByRole("button", { name }).click();
  assert.equal(await textOf(page, "source"), "-(9, 2)");
  await page.getByRole("button", { name: "Start again" }).click();
  assert.match(await textOf(page, "source"), /module shop/);
});

onPage("a setting clears old output, and outlives the reload of a link", linkTo("a.eopl", "(proc (x) x 1)"), async (page) => {
  assert.equal(await run(page), "1\n");
  await page.click("#settings");
  await page.check("#without-inference");
  assert.equal(await page.textContent("#output"), "");
  await page.reload();
  await settled(page);
  assert.match(await page.textContent("#messages"), /error.*inference/s);
});

onPage("drafts of one link show how they differ, and Delete can be undone", site.home, async (page) => {
  for (const name of ["first", "second"]) {
    await follow(page, linkTo(`b.eopl`, `% ${name}`));
    await page.waitForSelector(`#source:has-text('% ${name}')`);
    await replaceSource(page, `let ${name} = 1 in\n-(9, 2)`);
  }
  await page.click("#examples");
  assert.deepEqual(await page.locator(".draft code").allTextContents(), ["let second = 1 in", "let first = 1 in"]);
  for (const [name, count] of [["Delete", 1], ["Undo", 2]]) {
    await page.locator(".draft").first().getByRole("button", { name }).click();
    assert.equal(await page.evaluate(() => localStorage.length), count);
  }
});

onPage("Stop keeps what was printed before a long built-in call", linkTo("a.scm", '(display "begun") (display (number->string (expt 7 9000000)))'), async (page) => {
  await page.keyboard.press("Control+Enter");
  await page.waitForSelector("#output:has-text('begun')");
  await page.click("#stop");
  await page.waitForSelector("#output .fault");
  assert.equal(await page.textContent("#output"), "begunStopped.");
}, EACH_BROWSER);

test("Stop works while the compiler downloads", async () => {
  const page = await site.open();
  await page.route("**/letstar.wasm", () => {});
  await page.reload();
  await page.waitForSelector("#source:has-text('shop')");
  await page.keyboard.press("Control+Enter");
  await page.click("#stop");
  assert.equal(await page.textContent("#output .fault"), "Stopped.");
});

onPage("a slow compilation can be stopped, and gives way to its correction", linkTo("a.scm", ""), async (page) => {
  // No program is slow on every machine, so the worker is never given this one.
  await page.evaluate(() => {
    const { postMessage, terminate } = Worker.prototype;
    window.terminated = 0;
    Worker.prototype.postMessage = function (message) {
      if (!JSON.stringify(message).includes("endless")) postMessage.call(this, message);
    };
    Worker.prototype.terminate = function () {
      window.terminated += 1;
      terminate.call(this);
    };
  });
  await page.click("#source .cm-content");
  await page.keyboard.insertText("(endless)");
  await page.click("#stop-compiling");
  await page.waitForSelector("#messages:has-text('Compiling was stopped')");
  await page.click("#source .cm-content");
  await page.keyboard.press("Control+End");
  await page.keyboard.insertText(" ");
  await page.waitForSelector("#stop-compiling:visible");
  await page.evaluate(() => (window.terminated = 0));
  await replaceSource(page, "(display 7)");
  assert.ok(await page.evaluate(() => window.terminated > 0));
  assert.equal(await page.textContent("#messages"), "");
});

onPage("a premise that fails is in view, and leads to its source", site.linkTo({
  derivation: true, files: [{ name: "a.eopl", text: `${Array.from({ length: 12 }, (_, n) => `module m${n} = [x = 1]\n`).join("")}add1(true)` }],
}), async (page) => {
  assert.ok(await page.$eval(".fails", (it) => it.getBoundingClientRect().bottom <= it.closest("#trees").getBoundingClientRect().bottom));
  await page.click(".fails");
  await page.keyboard.insertText("5");
  assert.match(await textOf(page, "source"), /add1\(5\)$/);
  await replaceSource(page, "let x = ");
  assert.match(await page.getAttribute("#trees", "data-empty"), /error/);
});

onPage("a program that needs Racket can be downloaded, and Run names no flag", linkTo("a.scm", "(import (scheme base) (only (host racket) string-titlecase)) (string-titlecase \"a\")"), async (page) => {
  assert.ok(await page.isEnabled("#racket"));
  assert.match(await run(page), /download it/);
  await replaceSource(page, "(import (far away))");
  assert.doesNotMatch(await run(page), /`-/);
});

onPage("a semicolon for `in` is replaced", linkTo("a.sm", "let x = 3; x"), async (page) => {
  await page.click(".mend");
  assert.equal(await textOf(page, "source"), "let x = 3 in x");
});
