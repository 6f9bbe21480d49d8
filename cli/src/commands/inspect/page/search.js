// The search, by path, by value and by offset.

const search = /** @type {HTMLInputElement} */ (byId("search"));
/** @type {number[]} */
let matches = [];
/** @type {string[]} Each node's path in lower case, once there has been a search. */
const paths = [];

/**
 * The nodes whose value has `query` in it, or whose path has it other than in the path of their holder.
 * @param {string} query
 */
function find(query) {
    for (let node = paths.length; node < count; node++)
        paths.push(extendPath(paths[parents[node]] ?? data.above, node).toLowerCase());
    const number = /^(0x[\da-f]+|\d+)$/.test(query) ? BigInt(query).toString() : undefined;
    const found = [];
    for (let node = 0; node < count; node++) {
        const own = (paths[parents[node]]?.length ?? 0) - query.length + 1;
        // "3 items" and "8 bytes" are no values.
        const value = /^\d+ [a-z]+$/.test(summaryOf(node)) ? "" : summaryOf(node);
        // A number is looked for whole, and in text. It would be in far too many other numbers and indices.
        const isMatch =
            number === undefined || value.startsWith('"')
                ? value.toLowerCase().includes(query) || (number === undefined && paths[node].includes(query, own))
                : value === number;
        if (isMatch) found.push(node);
    }
    return found;
}

/** @param {number} index */
function showMatch(index) {
    byId("matches").textContent =
        matches.length === 0 ? "No match" : `${index + 1} of ${matches.length.toLocaleString("en")}`;
    if (matches.length > 0) choose(choiceOf(matches[index]), false);
}

search.oninput = () => {
    const query = search.value.trim().toLowerCase();
    matches = [];
    byId("matches").textContent = "";
    if (/^@(0x[\da-f]+|\d+)$/.test(query)) {
        choose(choiceAt(chosen.space, Number(query.slice(1))), false);
    } else if (query !== "" && !["@", "@0x"].includes(query)) {
        matches = find(query);
        showMatch(
            Math.max(
                matches.findIndex((node) => paths[node] === query),
                0,
            ),
        );
    }
};

search.onkeydown = (event) => {
    if (event.key === "Escape") {
        event.preventDefault();
        tree.box.focus();
    } else if (event.key === "Enter" && matches.length > 0) {
        const next = matches.findIndex((node) => node > chosen.node);
        const previous = matches.findLastIndex((node) => node < chosen.node);
        showMatch(event.shiftKey ? (previous + matches.length) % matches.length : Math.max(next, 0));
    }
};
