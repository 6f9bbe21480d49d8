// The nodes and the bytes. A node is its index, and has no object of its own, because there can be 250,000.

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * An element. A string inside it is always text.
 * @param {string} tag @param {string} className @param {(string | Node)[]} content
 */
function element(tag, className, ...content) {
    const made = document.createElement(tag);
    made.className = className;
    made.append(...content);
    return made;
}

/** @param {number} number @param {string} noun */
const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** @type {Data} */
const data = JSON.parse(byId("data").textContent ?? "");
const base64 = byId("base64").textContent ?? "";
const extras = new Map(data.extras);
const count = data.nodes.length / 8;

/** @param {number} index @returns {(node: number) => number} */
const column = (index) => (node) => data.nodes[node * 8 + index];
/** @param {number} index @returns {(node: number) => string} */
const textColumn = (index) => (node) => data.texts[data.nodes[node * 8 + index]];
const [depthOf, labelNumber, offsetOf, sizeOf, lineNumber] = [0, 1, 5, 6, 7].map(column);
const [kindOf, typeOf, summaryOf] = [2, 3, 4].map(textColumn);

/** @param {number} node */
const labelOf = (node) => (labelNumber(node) < 0 ? `[${-1 - labelNumber(node)}]` : data.texts[labelNumber(node)]);

/** For each node, the one that it is in, and the first that is not in it. */
const [parents, ends] = [new Int32Array(count), new Int32Array(count).fill(count)];
/** @type {Space[]} The file, and then each block. */
const spaces = [{ root: -1, size: data.size, start: 0, held: data.held }];
const spaceNumbers = new Int32Array(count);
const hues = new Uint8Array(count);
{
    const contents = new Set(data.contents);
    /** @type {number[]} */
    const open = [];
    /** @type {Map<number, number>} */
    const huesByLine = new Map();
    let start = data.held;
    for (let node = 0; node < count; node++) {
        while (open.length > depthOf(node)) ends[open.pop() ?? 0] = node;
        const parent = (parents[node] = open.at(-1) ?? -1);
        open.push(node);
        spaceNumbers[node] = parent < 0 ? 0 : spaceNumbers[parent];
        if (contents.has(node)) {
            const held = extras.get(node)?.held ?? 0;
            spaceNumbers[node] =
                spaces.push({ root: node, size: held || offsetOf(node) + Math.max(sizeOf(node), 0), start, held }) - 1;
            start += held;
        }
        // A field has one colour wherever it occurs, and what has no line of its own has that of its holder.
        const line = lineNumber(node);
        if (line >= 0 && !huesByLine.has(line)) huesByLine.set(line, huesByLine.size % 8);
        hues[node] = huesByLine.get(line) ?? (parent < 0 ? 0 : hues[parent]);
    }
}

/** @param {number} node */
const spaceOf = (node) => spaces[node < 0 ? 0 : spaceNumbers[node]];

/** The node, and those that it is in, innermost first. @param {number} node */
function lineage(node) {
    const nodes = [];
    for (; node >= 0; node = parents[node]) nodes.push(node);
    return nodes;
}

/** @param {string} path @param {number} node */
function extendPath(path, node) {
    const label = labelOf(node);
    return path && !label.startsWith("[") ? `${path}.${label}` : path + label;
}

/** @param {number} node */
const pathOf = (node) => lineage(node).reduceRight(extendPath, data.above);

/** The innermost node on the way to a path, or -1. @param {string} path */
function nodeOnPath(path) {
    let [found, spelled] = [-1, data.above];
    for (let node = 0; node < (found < 0 ? count : ends[found]);) {
        const own = extendPath(spelled, node);
        if (path.startsWith(own) && ".[".includes(path.charAt(own.length))) [found, spelled] = [node++, own];
        else node = ends[node];
    }
    return found;
}

/** The classes that colour a node's bytes. @param {number} node */
function classesOf(node) {
    if (node < 0 || kindOf(node) === "unaccounted") return "unaccounted";
    const isOdd = labelNumber(node) < 0 && labelNumber(node) % 2 === 0;
    const isDerived = ["derived", "offset", "repeated_offset"].includes(kindOf(node));
    return `c${hues[node]}${isOdd ? " odd" : ""}${isDerived ? " derived" : ""}`;
}

/**
 * The innermost node, or -1, at each of `length` offsets that are `step` apart.
 * @param {Space} space @param {number} start @param {number} length @param {number} step
 */
function ownersOf(space, start, length, step = 1) {
    const owners = new Int32Array(length).fill(-1);
    const last = space.root < 0 ? count : ends[space.root];
    for (let node = Math.max(space.root, 0); node < last; node++) {
        const offset = data.nodes[node * 8 + 5] - start;
        const size = data.nodes[node * 8 + 6];
        if (offset + size <= 0 || offset >= length * step) continue;
        const [from, to] = [Math.max(Math.ceil(offset / step), 0), Math.min(Math.ceil((offset + size) / step), length)];
        // A heap is listed after the pieces that are in it.
        if (from < to && spaceOf(node) === space && kindOf(node) !== "heap") owners.fill(node, from, to);
    }
    return owners;
}

/** Some bytes as characters, as far as the page holds them. @param {Space} space @param {number} offset @param {number} length */
function bytesAt(space, offset, length) {
    const [from, to] = [space.start + offset, space.start + Math.min(offset + length, space.held)];
    if (to <= from) return "";
    return atob(base64.slice(Math.floor(from / 3) * 4, Math.ceil(to / 3) * 4)).slice(from % 3, (from % 3) + to - from);
}

/** Where a node leads: to its decoded data, or to what is at its offset. @param {number} node @returns {Choice | undefined} */
function destinationOf(node) {
    if (node < 0) return undefined;
    if (node + 1 < ends[node] && spaceOf(node + 1) !== spaceOf(node)) return choiceOf(node + 1);
    const [offset, space] = [extras.get(node)?.target, spaceOf(node)];
    if (offset === undefined || offset === null) return undefined;
    let [owner] = ownersOf(space, offset, 1);
    while (
        owner >= 0 &&
        parents[owner] >= 0 &&
        spaceOf(parents[owner]) === space &&
        offsetOf(parents[owner]) === offset
    ) {
        owner = parents[owner];
    }
    return { node: owner, space, offset };
}

/** @param {number} node @returns {Choice} */
const choiceOf = (node) => ({ node, space: spaceOf(node), offset: node < 0 ? 0 : offsetOf(node) });

/** @param {Space} space @param {number} offset @returns {Choice} */
function choiceAt(space, offset) {
    offset = Math.max(Math.min(offset, space.size - 1), 0);
    return { node: ownersOf(space, offset, 1)[0], space, offset };
}

/** @param {Finding} finding @returns {Choice} */
function choiceFor({ path, place }) {
    const node = nodeOnPath(path);
    if (!place) return choiceOf(node);
    // The path of a fault in decoded data may end at the block, and that of a fault in stored data at its content.
    const inside = node >= 0 && spaceOf(node).root < 0 && node + 1 < ends[node] ? node + 1 : node;
    const space = place.decoded ? spaceOf(inside) : spaces[0];
    return { node: node < 0 ? choiceAt(space, place.offset).node : node, space, offset: place.offset };
}
