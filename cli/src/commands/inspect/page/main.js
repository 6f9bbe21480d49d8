// What is chosen, and the keys that change it.

let chosen = data.faults.length > 0 ? choiceFor(data.faults[0]) : choiceOf(count > 0 ? 0 : -1);
/** @type {Choice[]} Where each jump began. */
const trail = [];

/** @param {Choice} choice @param {boolean} isJump Backspace comes back from a jump. */
function choose(choice, isJump = true) {
    if (isJump) trail.push(chosen);
    chosen = choice;
    showInTree();
    showInBytes();
    showDetails();
}

/** @param {(key: string) => Choice | undefined} move @returns {(event: KeyboardEvent) => void} */
const keys = (move) => (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const choice =
        event.key === "Enter" ? destinationOf(chosen.node) : event.key === "Backspace" ? trail.pop() : move(event.key);
    if (!choice) return;
    event.preventDefault();
    choose(choice, event.key === "Enter");
};
tree.box.onkeydown = keys(moveInTree);
hex.box.onkeydown = keys(moveInBytes);

document.onkeydown = (event) => {
    if (event.key !== "/" || event.target === search) return;
    event.preventDefault();
    search.focus();
    search.select();
};

byId("theme").onclick = () => {
    const { style } = document.documentElement;
    const isDark = style.colorScheme
        ? style.colorScheme === "dark"
        : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
};

showFile();
drawStrip();
openFirstLevels();
choose(chosen, false);
tree.box.focus();
