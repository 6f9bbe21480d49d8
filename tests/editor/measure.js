// Prints, in milliseconds, how long a page takes to open, and how long its frames take while it scrolls.

import { pathToFileURL } from "node:url";

import { launch } from "./support.js";

const [browser, runs] = [await launch(), []];
for (let run = 0; run < 5; run++) {
    const page = await browser.newPage();
    await page.goto(pathToFileURL(process.argv[2]).href);
    const times = await page.evaluate(async () => {
        const frame = () => new Promise((resolve) => requestAnimationFrame(resolve));
        // The second frame begins when the first has been drawn.
        await frame().then(frame);
        const open = performance.now();
        const times = { open, fields: count };
        // With every node open, and so far at each frame that every row is new.
        isOpen.fill(1);
        relist();
        for (const id of ["tree", "bytes"]) {
            const start = await frame();
            for (let step = 0; step < 119; step++) {
                document.getElementById(id).scrollTop += 1000;
                await frame();
            }
            times[id] = ((await frame()) - start) / 120;
        }
        return times;
    });
    runs.push(times);
    await page.close();
}
await browser.close();
const median = (key) => runs.map((run) => run[key]).sort((a, b) => a - b)[2];
console.log(JSON.stringify(Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(key)]))));
