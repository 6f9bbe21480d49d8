// The fields, as a tree.

const isOpen = new Uint8Array(count);
/** @type {number[]} The nodes whose holders are all open. */
let listed = [];
const tree = new Rows(byId("tree"), (first, last) => listed.slice(first, last).map(treeRow));

/** @type {Record<string, string>} */
const KEYWORDS = { derived: "let ", quirk: "quirk " };

/** A node's name, type and value, much as a schema has them. @param {number} node @param {string} name */
function heading(node, name) {
    const [kind, type, summary] = [kindOf(node), typeOf(node), summaryOf(node)];
    return [
        element("span", "keyword", KEYWORDS[kind] ?? ""),
        element(
            "span",
            sizeOf(node) < 0 ? "name unread" : ["unaccounted", "heap"].includes(kind) ? "aside" : "name",
            name,
        ),
        element("span", "type", type && `: ${type}`, summary && (extras.get(node)?.target == null ? " = " : " → ")),
        element("span", "value", summary),
    ];
}

/** @param {number} node */
function treeRow(node) {
    const [holdsMore, omitted] = [node + 1 < ends[node], extras.get(node)?.omitted];
    const twisty = element("span", "twisty", holdsMore ? (isOpen[node] ? "▾" : "▸") : "");
    twisty.style.marginLeft = `${Math.min(depthOf(node), 24) * 14}px`;
    const aside = omitted
        ? `  ${omitted.toLocaleString("en")} not listed`
        : kindOf(node) === "default"
          ? "  default"
          : "";
    const row = element(
        "div",
        "row",
        twisty,
        element("span", `swatch ${sizeOf(node) > 0 && kindOf(node) !== "heap" ? classesOf(node) : "none"}`),
        element("span", "label", ...heading(node, labelOf(node)), element("span", "aside", aside)),
        element("span", "number", `${spaceOf(node).root < 0 ? "" : "+"}${offsetOf(node)}`),
        element("span", "number", sizeOf(node) < 0 ? "?" : String(sizeOf(node))),
    );
    row.id = `node-${node}`;
    row.role = "treeitem";
    row.ariaLevel = String(depthOf(node) + 1);
    row.ariaSelected = String(node === chosen.node);
    row.ariaExpanded = holdsMore ? String(isOpen[node] === 1) : null;
    row.onmousedown = (event) => {
        // The row is about to be replaced, which would lose the focus.
        event.preventDefault();
        tree.box.focus();
        if (event.target === twisty || event.detail === 2) setOpen(node, !isOpen[node]);
        choose(choiceOf(node), false);
    };
    return row;
}

function relist() {
    listed = [];
    for (let node = 0; node < count; node = isOpen[node] ? node + 1 : ends[node]) listed.push(node);
    tree.resize(listed.length);
}

/** @param {number} node @param {boolean} open */
function setOpen(node, open) {
    isOpen[node] = Number(open);
    relist();
}

/** Opens small nodes, level by level, until there is about a screen of rows. */
function openFirstLevels() {
    relist();
    const queue = listed.slice(0, 50);
    let rows = listed.length;
    for (const node of queue) {
        const inside = [];
        for (let child = node + 1; child < ends[node] && inside.length < 50; child = ends[child]) inside.push(child);
        if (rows + inside.length > 50) continue;
        isOpen[node] = 1;
        rows += inside.length;
        queue.push(...inside);
    }
    relist();
}

function showInTree() {
    const closed = lineage(chosen.node)
        .slice(1)
        .filter((node) => !isOpen[node]);
    for (const node of closed) isOpen[node] = 1;
    if (closed.length > 0) relist();
    if (chosen.node >= 0) tree.reveal(listed.indexOf(chosen.node));
    tree.render();
    tree.box.setAttribute("aria-activedescendant", `node-${chosen.node}`);
}

/** @param {string} key @returns {Choice | undefined} */
function moveInTree(key) {
    const { node } = chosen;
    const holdsMore = node >= 0 && node + 1 < ends[node];
    if (holdsMore && (key === " " || key === (isOpen[node] ? "ArrowLeft" : "ArrowRight"))) {
        setOpen(node, !isOpen[node]);
        return chosen;
    }
    if (key === "ArrowLeft") return node < 0 || parents[node] < 0 ? chosen : choiceOf(parents[node]);
    const [page, all] = [tree.page, listed.length];
    const step = {
        ArrowUp: -1,
        ArrowDown: 1,
        ArrowRight: Number(holdsMore),
        PageUp: -page,
        PageDown: page,
        Home: -all,
        End: all,
    }[key];
    if (step === undefined) return undefined;
    return choiceOf(listed[Math.max(Math.min(listed.indexOf(node) + step, all - 1), 0)] ?? -1);
}
