/** What `mod.rs` puts in the page. */
interface Data {
    name: string;
    format: string;
    size: number;
    /** How many bytes of the file the page holds. The decoded blocks follow them in the base64. */
    held: number;
    mostBytes: number;
    /** The file is UTF-16, and is shown as UTF-8. */
    isRecoded: boolean;
    isCutShort: boolean;
    omitted: number;
    /** The path of what the outermost nodes are in. */
    above: string;
    faults: Finding[];
    warnings: Finding[];
    moreFindings: number;
    lines: SchemaLine[];
    texts: string[];
    /**
     * Eight numbers for each node, with each followed by those inside it: depth, label, kind, type, value, offset,
     * size and line. Label, kind, type and value are indices of `texts`, but item `n` has the label `-1 - n`. The size
     * of what did not read is -1, and so is a line that there is not.
     */
    nodes: number[];
    extras: [number, Extra][];
    /** The nodes that are the content of a packed block. Offsets in them count from the start of its decoded data. */
    contents: number[];
}

interface Extra {
    omitted: number;
    bits: [number, number] | null;
    target: number | null;
    /** For the content of a block, how many decoded bytes the page holds. */
    held: number | null;
}

interface Finding {
    message: string;
    path: string;
    place: { offset: number; decoded: boolean } | null;
    line: SchemaLine | null;
}

interface SchemaLine {
    file: string;
    number: number;
    text: string;
    docs: string;
}

/** The file, or the decoded data of one block. */
interface Space {
    /** The node of the block's content, or -1. */
    root: number;
    size: number;
    /** Where its bytes start among all that the page holds, and how many of them it holds. */
    start: number;
    held: number;
}

/** What is chosen: a node, or -1, and a byte. */
interface Choice {
    node: number;
    space: Space;
    offset: number;
}
