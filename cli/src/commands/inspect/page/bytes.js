// The bytes, sixteen to a row, with their text.

const hex = new Rows(byId("bytes"), byteRows);
const faults = data.faults.filter((fault) => fault.place).map(choiceFor);

/** @param {number} number @param {number} digits */
const inHex = (number, digits) => number.toString(16).padStart(digits, "0");

/** @param {number} first @param {number} last */
function byteRows(first, last) {
    const { node, space, offset: cursor } = chosen;
    const [start, length] = [first * 16, Math.max(last - first, 0) * 16];
    // With the owner of the byte before, to tell where a field begins.
    const [owners, text] = [ownersOf(space, start - 1, length + 1), bytesAt(space, start, length)];
    const [from, to] = node >= 0 && spaceOf(node) === space ? [offsetOf(node), offsetOf(node) + sizeOf(node)] : [0, 0];
    // A small field is filled in. A larger one keeps its colours, and the rest fades.
    const isSmall = node >= 0 && node + 1 === ends[node] && to - from <= 64;
    const faulty = faults.filter((fault) => fault.space === space).map((fault) => fault.offset);
    hex.window.classList.toggle("has-range", !isSmall && to > from);

    /** @param {number} offset */
    const classesAt = (offset) => {
        const owner = owners[offset - start + 1];
        const isInside = (from <= offset && offset < to) || (node >= 0 && node <= owner && owner < ends[node]);
        const mark = faulty.includes(offset) ? " at-fault" : !isInside ? "" : isSmall ? " marked" : " within";
        return classesOf(owner) + mark + (offset === cursor ? " at-cursor" : "");
    };
    const rows = [];
    for (let row = start; row < start + length; row += 16) {
        const [pairs, letters] = [element("span", "pairs"), element("span", "letters")];
        // An element holds a run of bytes that look alike. One for each byte would make scrolling slow.
        for (let offset = row, next; offset < Math.min(row + 16, space.size); offset = next) {
            const [owner, classes] = [owners[offset - start + 1], classesAt(offset)];
            next = offset + 1;
            while (
                next < Math.min(row + 16, space.size) &&
                owners[next - start + 1] === owner &&
                classesAt(next) === classes
            )
                next++;
            const run = Array.from({ length: next - offset }, (_, index) => text.charCodeAt(offset - start + index));
            const spelled = run.map((byte) => (Number.isNaN(byte) ? "··" : inHex(byte, 2))).join(" ");
            pairs.append(element("span", owner === owners[offset - start] ? classes : `${classes} first`, spelled));
            letters.append(
                element(
                    "span",
                    classes,
                    String.fromCharCode(...run.map((byte) => (byte >= 32 && byte < 127 ? byte : 0xb7))),
                ),
            );
        }
        if (space.size < row + 16 && faulty.includes(space.size)) pairs.append(element("span", "at-fault", "end"));
        rows.push(element("div", "row", element("span", "address", inHex(row, 8)), pairs, letters));
    }
    markInStrip(start, start + length);
    return rows;
}

function showInBytes() {
    const { space, offset } = chosen;
    const block = space.root < 0 ? [] : [" › ", pathOf(space.root), `, decoded: ${counted(space.size, "byte")}`];
    const file =
        space.root < 0
            ? "The file"
            : link("The file", choiceOf(lineage(space.root).find((node) => spaceOf(node).root < 0) ?? -1));
    byId("space").replaceChildren(file, ...block);
    byId("cursor").textContent = `Byte ${offset} (0x${inHex(offset, 1)})`;
    // A fault can be just past the last byte.
    const endsInFault = faults.some((fault) => fault.space === space && fault.offset >= space.size);
    hex.resize(Math.ceil((space.size + Number(endsInFault)) / 16));
    hex.reveal(Math.floor(offset / 16));
    hex.render();
}

/** @param {string} key @returns {Choice | undefined} */
function moveInBytes(key) {
    const [{ space, offset }, page] = [chosen, hex.page * 16];
    const steps = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -16, ArrowDown: 16, PageUp: -page, PageDown: page };
    const step = { ...steps, Home: -space.size, End: space.size }[key];
    return step === undefined ? undefined : choiceAt(space, offset + step);
}

/** @param {MouseEvent} event */
function choiceUnder(event) {
    const half = event.target instanceof HTMLElement ? event.target.closest(".pairs, .letters") : null;
    if (!half) return undefined;
    const { left, width } = half.getBoundingClientRect();
    const row = parseInt(half.parentElement?.firstChild?.textContent ?? "", 16);
    return choiceAt(chosen.space, row + Math.max(Math.min(Math.floor(((event.clientX - left) / width) * 16), 15), 0));
}

hex.box.onmousedown = (event) => {
    const choice = choiceUnder(event);
    if (!choice) return;
    event.preventDefault();
    hex.box.focus();
    choose(choice, false);
};

hex.box.onmousemove = (event) => {
    const node = choiceUnder(event)?.node ?? -1;
    hex.box.title = node < 0 ? "" : pathOf(node) + (summaryOf(node) && ` = ${summaryOf(node)}`);
};
