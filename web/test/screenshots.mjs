// Writes the page's main states to screenshots/, for a person to look at.
import { replaceSource, run, settled, start, textOf } from "./browser.mjs";

const site = await start();
const screens = { desk: { viewport: { width: 1280, height: 720 } }, phone: { viewport: { width: 375, height: 700 }, isMobile: true } };
for (const [screen, options] of Object.entries(screens)) {
  for (const colorScheme of ["light", "dark"]) {
    const page = await site.open(site.home, { ...options, colorScheme });
    const shoot = (state) => page.screenshot({ path: `screenshots/${screen}-${colorScheme}-${state}.png`, fullPage: true });
    await page.click("#examples");
    await shoot("menu");
    await page.locator("#menu").getByText("2. An opaque type").click();
    await settled(page);
    await run(page);
    await page.hover("#source .keyword:text-is('if')");
    await shoot("run");
    await page.check("#derivation");
    await settled(page);
    await shoot("derivation");
    await replaceSource(page, (await textOf(page, "source")).replace("clock.tick", "clock.tik"));
    await shoot("error");
  }
}
await site.stop();
