// What there is to say of the chosen field, and of the file as a whole.

/** @type {Record<string, string>} */
const ROLES = {
    derived: "Derived: the writer works it out.",
    default: "The file lacks it, so it has its default.",
    tag: "It holds the tag that chose this variant.",
    quirk: "A quirk: the reader finds it out from the bytes around it.",
    offset: "An offset, which the writer works out.",
    repeated_offset: "An offset that leads where an earlier one does.",
    unaccounted: "No field accounts for these bytes. They are kept as they are.",
    heap: "It holds what offsets lead to.",
};

/** @param {string} text @param {Choice} choice @param {string} className */
function link(text, choice, className = "link") {
    const button = element("button", className, text);
    button.onclick = () => {
        choose(choice);
        tree.box.focus();
    };
    return button;
}

/** @param {SchemaLine} line */
const lineOfSchema = (line) =>
    element("p", "", element("span", "type", `${line.file}:${line.number}  `), element("code", "", line.text));

/** @param {number} node */
function placeOf(node) {
    const [offset, size, bits] = [offsetOf(node), sizeOf(node), extras.get(node)?.bits];
    const at = `at ${offset} (0x${inHex(offset, 1)})${spaceOf(node).root < 0 ? "" : " in the decoded data"}`;
    if (size < 0) return `It begins ${at}, and does not read.`;
    if (!bits) return `${counted(size, "byte")} ${at}.`;
    return `${bits[1] - bits[0] === 1 ? `Bit ${bits[0]}` : `Bits ${bits[0]} to ${bits[1] - 1}`} of ${counted(size, "byte")} ${at}.`;
}

function showDetails() {
    const { node, space, offset } = chosen;
    if (node < 0) {
        const why =
            data.faults.length > 0 ? "No field was read here before the fault." : "No listed field has this byte.";
        byId("details").replaceChildren(element("h3", "", `Byte ${offset}`), element("p", "", why));
        return;
    }
    const [destination, summary] = [destinationOf(node), summaryOf(node)];
    const action =
        destination?.space === spaceOf(node) ? `Go to offset ${destination.offset}` : "Open the decoded bytes";
    // An item, and what a union or a block holds, is declared along with its holder.
    const isDeclaredWithHolder = (/** @type {number} */ own) =>
        lineNumber(own) < 0 && /^(\[\d+\]|value|data)$/.test(labelOf(own));
    const line = data.lines[lineNumber(lineage(node).find((own) => !isDeclaredWithHolder(own)) ?? node)];
    const inHexToo = /^\d{2,}$/.test(summary) ? ` (0x${BigInt(summary).toString(16)})` : "";
    const lacking = offset >= space.held && space.held < space.size ? "The page does not hold these bytes." : "";
    byId("details").replaceChildren(
        element("div", "actions", ...(destination ? [link(action, destination, "")] : [])),
        element("h3", "", ...heading(node, pathOf(node)), element("span", "type", inHexToo)),
        element("p", "type", [placeOf(node), ROLES[kindOf(node)], lacking].filter(Boolean).join(" ")),
        ...(line
            ? [
                  element(
                      "p",
                      "",
                      ...line.docs.split("`").map((part, index) => (index % 2 ? element("code", "", part) : part)),
                  ),
                  lineOfSchema(line),
              ]
            : []),
    );
}

/** What the page lacks, in sentences. */
function leftOut() {
    const omitted = data.extras.reduce((sum, [, extra]) => sum + extra.omitted, data.omitted);
    const blocks = spaces.filter((space) => space.root >= 0 && space.held < space.size).length;
    const most = `${data.mostBytes >> 20} MiB`;
    return [
        data.held < data.size && `Left out: the ${counted(data.size - data.held, "byte")} after the first ${most}.`,
        blocks > 0 &&
            `Left out: the decoded bytes of ${counted(blocks, "block")}. A page holds whole blocks, up to ${most} in all.`,
        omitted > 0 &&
            `Left out: ${counted(omitted, "value")}, and what is inside. The tree says where, and --path shows any part.`,
        data.isCutShort && "The list of fields ends early, because a page holds at most 250,000.",
        data.moreFindings > 0 && `Left out: ${counted(data.moreFindings, "more finding")}.`,
        data.isRecoded && "The file is UTF-16. Its bytes and offsets are shown as they would be in UTF-8.",
    ].filter((sentence) => sentence !== false);
}

function showFile() {
    document.title = `${data.name} · Formwork`;
    byId("name").textContent = data.name;
    const verdict = data.faults.length > 0 ? "does not read" : "valid";
    byId("summary").textContent = [data.format, counted(data.size, "byte"), counted(count, "field"), verdict].join(
        " · ",
    );
    /** @param {string} kind @returns {(finding: Finding) => HTMLElement} */
    const note = (kind) => (finding) =>
        element(
            "li",
            kind,
            link(finding.message, choiceFor(finding)),
            ...(finding.line ? [lineOfSchema(finding.line)] : []),
        );
    byId("notes").append(
        ...leftOut().map((sentence) => element("li", "type", sentence)),
        ...data.faults.map(note("fault")),
        ...data.warnings.map(note("warning")),
    );
}
