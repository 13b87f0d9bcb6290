// Prints the median time in seconds from a keystroke in corpora/english until the suite is repainted. The keystrokes
// alternately misspell and restore a word in the lexicon, and each waits for the count of lost sentences to change.
import { launchChromium, ServedProject } from "../tests/browser/serving.mjs";

const KEYSTROKES = 22;

const site = await new ServedProject({}, "english").start();
const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  await page.goto(site.address);
  await page.locator(".coverage", { hasText: "100%" }).waitFor();
  await page.getByRole("tab", { name: "lexicon.cfg" }).click();
  await page.locator(".token.string", { hasText: "'dog'" }).first().click();
  const times = [];
  for (let index = 0; index < KEYSTROKES; index++) {
    const timing = await page.evaluateHandle(
      (isBreaking) => {
        let keyTime = 0;
        addEventListener("keydown", (event) => (keyTime = event.timeStamp), { once: true, capture: true });
        const done = new Promise((resolve) => {
          const observer = new MutationObserver(() => {
            if (document.querySelector(".edit").textContent.includes("−0") === isBreaking) return;
            observer.disconnect();
            // A task that is queued in a frame's callback runs once the frame is painted.
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - keyTime)));
          });
          observer.observe(document.querySelector(".figures"), { childList: true });
        });
        return { done };
      },
      index % 2 === 0,
    );
    await page.keyboard.press(index % 2 === 0 ? "x" : "Backspace");
    times.push(await timing.evaluate(({ done }) => done));
    await page.waitForTimeout(200);
  }
  const sortedTimes = times.slice(1).sort((a, b) => a - b);
  console.log(sortedTimes[sortedTimes.length >> 1] / 1000);
} finally {
  await browser.close();
  await site.remove();
}
