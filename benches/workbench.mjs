// Prints the median seconds from a keystroke in corpora/english to the repainted suite. Each key spoils a word of the
// lexicon or mends it again, and the figure of lost sentences must follow.
import { launch, Served } from "../tests/browser/serving.mjs";

const KEYSTROKES = 22;

const site = await new Served({}, "english").start();
const browser = await launch();
try {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  await page.goto(site.address);
  await page.locator(".coverage", { hasText: "100%" }).waitFor();
  await page.getByRole("tab", { name: "lexicon.cfg" }).click();
  await page.locator(".token.string", { hasText: "'dog'" }).first().click();
  const times = [];
  for (let nth = 0; nth < KEYSTROKES; nth++) {
    const timing = await page.evaluateHandle(
      (isSpoiling) => {
        let pressed = 0;
        addEventListener("keydown", (event) => (pressed = event.timeStamp), { once: true, capture: true });
        const done = new Promise((resolve) => {
          const observer = new MutationObserver(() => {
            if (document.querySelector(".edit").textContent.includes("−0") === isSpoiling) return;
            observer.disconnect();
            // A task that is queued in a frame's callback runs once the frame is painted.
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - pressed)));
          });
          observer.observe(document.querySelector(".figures"), { childList: true });
        });
        return { done };
      },
      nth % 2 === 0,
    );
    await page.keyboard.press(nth % 2 === 0 ? "x" : "Backspace");
    times.push(await timing.evaluate(({ done }) => done));
    await page.waitForTimeout(200);
  }
  const warm = times.slice(1).sort((a, b) => a - b);
  console.log(warm[warm.length >> 1] / 1000);
} finally {
  await browser.close();
  await site.remove();
}
