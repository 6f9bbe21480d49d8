// Takes the README's picture of `inspect --html`.

import { ROOT, launch, writePage } from "./support.js";

const browser = await launch();
const page = await browser.newPage();
await page.goto(writePage("fixtures/pxnt/inline.pxnt").url);
await page.type("#search", "text.url");
await page.screenshot({ path: `${ROOT}/docs/images/inspect.png` });
await browser.close();
