// Serves dist from a folder of a local server, and drives it in the installed Chromium, or with BROWSER=firefox in Firefox.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { dirname, extname, join, resolve } from "node:path";
import { deflateSync } from "node:zlib";
import { chromium, firefox } from "playwright-core";

const FOLDER = "/some/folder/";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
export const LETSTAR = resolve(process.env.LETSTAR ?? "../target/debug/letstar");

function launch() {
  const first = (names) => execFileSync("sh", ["-c", names.map((it) => `command -v ${it}`).join(" || ")], { encoding: "utf8" }).trim();
  // This channel speaks WebDriver BiDi, and so needs no special build of Firefox.
  if (process.env.BROWSER === "firefox") return firefox.launch({ channel: "moz-firefox", executablePath: first(["firefox-esr", "firefox"]) });
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? first(["chromium", "chromium-browser", "google-chrome"]) });
}

export async function start() {
  const server = createServer((request, response) => {
    const name = request.url.slice(FOLDER.length) || "index.html";
    try {
      const body = readFileSync(join("dist", request.url.startsWith(FOLDER) ? name : "missing"));
      response.writeHead(200, { "Content-Type": TYPES[extname(name)] ?? "application/octet-stream" }).end(body);
    } catch {
      response.writeHead(404).end();
    }
  });
  await new Promise((ready) => server.listen(0, "127.0.0.1", ready));
  const home = `http://127.0.0.1:${server.address().port}${FOLDER}`;
  const browser = await launch();
  return {
    home,
    linkTo: (program) => `${home}#program=${deflateSync(JSON.stringify(program)).toString("base64url")}`,
    /** `page.troubles` gathers errors of the script, and requests for anything else. */
    async open(url = home, options = {}) {
      const page = await (await browser.newContext(options)).newPage();
      page.troubles = [];
      page.on("pageerror", (error) => page.troubles.push(error.message));
      page.on("console", (it) => it.type() === "error" && page.troubles.push(it.text()));
      page.on("request", (it) => /^(data|blob):/.test(it.url()) || it.url().startsWith(home) || page.troubles.push(it.url()));
      await page.goto(url);
      await settled(page);
      return page;
    },
    async stop() {
      await browser.close();
      server.close();
    },
  };
}

export const settled = (page) => page.waitForSelector("body[aria-busy=false]");

/** CodeMirror draws only the lines in sight, so this asks it for the text. */
export const textOf = (page, pane) =>
  page.$eval(`#${pane} .cm-content`, (it) => (it.cmTile ?? it.cmView).view.state.doc.toString());

export async function replaceSource(page, text) {
  await page.click("#source .cm-content");
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(text);
  await settled(page);
}

export async function run(page) {
  await page.click("#run");
  await page.waitForSelector("#run:visible");
  return page.textContent("#output");
}

export function inFolder(files, work) {
  const cwd = mkdtempSync(join(tmpdir(), "letstar-"));
  for (const { name, text } of files) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  try {
    return work((program, ...words) => execFileSync(program, words, { cwd, encoding: "utf8" }));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
