// A list of any length, of which only the rows in sight are in the document.

const ROW_HEIGHT = 20;
/** Browsers cannot scroll much further, so a longer list moves by more than a pixel for each of its scroll bar's. */
const MOST_PIXELS = 16_000_000;

class Rows {
    /** @param {HTMLElement} box @param {(first: number, last: number) => HTMLElement[]} draw */
    constructor(box, draw) {
        this.box = box;
        this.draw = draw;
        this.length = 0;
        this.window = element("div", "window");
        this.track = element("div", "", this.window);
        box.append(this.track);
        box.addEventListener("scroll", () => this.render());
        new ResizeObserver(() => this.render()).observe(box);
    }

    /** @param {number} length */
    resize(length) {
        this.length = length;
        this.track.style.height = `${Math.min(length * ROW_HEIGHT, MOST_PIXELS)}px`;
    }

    get scale() {
        const [whole, seen] = [this.length * ROW_HEIGHT, this.box.clientHeight];
        return whole > MOST_PIXELS ? (whole - seen) / (MOST_PIXELS - seen) : 1;
    }

    /** How many whole rows are in sight. */
    get page() {
        return Math.max(Math.floor(this.box.clientHeight / ROW_HEIGHT), 1);
    }

    /** Scrolls a row into sight: by a step if it is near, and else to the upper third. @param {number} row */
    reveal(row) {
        const [top, at, room] = [this.box.scrollTop * this.scale, row * ROW_HEIGHT, this.box.clientHeight - ROW_HEIGHT];
        const nearest = Math.min(Math.max(top, at - room), at);
        const wanted =
            Math.abs(nearest - top) > 2 * ROW_HEIGHT ? (row - Math.floor(this.page / 3)) * ROW_HEIGHT : nearest;
        if (wanted !== top) this.box.scrollTop = wanted / this.scale;
    }

    render() {
        const top = this.box.scrollTop * this.scale;
        const first = Math.floor(top / ROW_HEIGHT);
        this.window.style.translate = `0 ${Math.round(first * ROW_HEIGHT - top)}px`;
        this.window.replaceChildren(...this.draw(first, Math.min(first + this.page + 2, this.length)));
    }
}
