// Where the bytes go: the whole file or block from left to right, with a row for each of the outer levels.

const STRIP_LEVELS = 3;
const strip = byId("strip");
const marker = element("div", "");
marker.id = "marker";
/** @type {Space | undefined} */
let spaceInStrip;

function drawStrip() {
    const space = (spaceInStrip = chosen.space);
    const width = Math.max(Math.min(strip.clientWidth, space.size), 1);
    const chains = Array.from(ownersOf(space, 0, width, space.size / width), (owner) => {
        const chain = lineage(owner)
            .filter((node) => spaceOf(node) === space)
            .reverse();
        // The content of a block would fill its row.
        return chain.length > 1 && chain[0] === space.root ? chain.slice(1) : chain;
    });
    const parts = [];
    for (let level = 0; level < STRIP_LEVELS; level++) {
        const nodes = chains.map((chain) => (chain.length === 0 ? -1 : chain.at(level)));
        for (let [from, to] = [0, 1]; from < width; from = to++) {
            const node = nodes[from];
            while (to < width && nodes[to] === node) to++;
            if (node === undefined || (level > 0 && chains[from].length <= level)) continue;
            // What holds nothing more reaches down through the rows below it.
            const isLeaf = chains.slice(from, to).every((chain) => chain.length <= level + 1);
            parts.push(stripPart(node, from / width, (to - from) / width, level, isLeaf ? STRIP_LEVELS - level : 1));
        }
    }
    strip.style.height = `${STRIP_LEVELS * 18 + 5}px`;
    strip.replaceChildren(...parts, marker);
}

/** @param {number} node @param {number} left @param {number} share @param {number} level @param {number} levels */
function stripPart(node, left, share, level, levels) {
    const { space } = chosen;
    const [pixels, percent] = [share * strip.clientWidth, `${(share * 100).toFixed(share < 0.1 ? 1 : 0)}%`];
    const name = node < 0 ? "in no listed field" : labelOf(node);
    const part = element(
        "div",
        classesOf(node) + (pixels < 4 ? " thin" : ""),
        pixels > name.length * 6 + 8 ? name : "",
    );
    if (pixels > name.length * 7 + 50) part.append(element("span", "type", ` ${percent}`));
    // A size does not count what offsets lead to, but a share does.
    const isOwnSize = node >= 0 && Math.abs(sizeOf(node) / space.size - share) * strip.clientWidth < 2;
    part.title = `${node < 0 ? name : pathOf(node)}: ${isOwnSize ? `${counted(sizeOf(node), "byte")}, ` : ""}${percent}`;
    Object.assign(part.style, {
        left: `${left * 100}%`,
        width: `${share * 100}%`,
        top: `${level * 18}px`,
        height: `${levels * 18}px`,
    });
    part.onclick = (event) => {
        const offset = Math.floor(((event.clientX - strip.offsetLeft) / strip.clientWidth) * space.size);
        choose({ node, space, offset: node < 0 || sizeOf(node) > 256 ? offset : offsetOf(node) });
    };
    return part;
}

/** Underlines the bytes that are in sight. @param {number} start @param {number} end */
function markInStrip(start, end) {
    const { size } = chosen.space;
    if (spaceInStrip !== chosen.space) drawStrip();
    marker.hidden = start === 0 && end >= size;
    marker.style.left = `min(${(start / size) * 100}%, 100% - 4px)`;
    marker.style.width = `${((Math.min(end, size) - start) / size) * 100}%`;
}

window.addEventListener("resize", drawStrip);
