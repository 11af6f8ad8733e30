// Takes browser.png, for make.sh.

import { launch, WEB_PAGE } from "../../tests/browser/chromium.js";

const browser = await launch();
const page = await browser.newPage({ offline: true, viewport: { width: 1366, height: 770 } });
await page.goto(WEB_PAGE);
await page.selectOption("#example", "election.poly");
await page.waitForSelector("#plans[data-state=ready] #legend li:last-child:not(.awaited)");
await page.waitForSelector("#verdict[data-state=ready]");
await page.screenshot({ path: "docs/images/browser.png" });
await browser.close();
