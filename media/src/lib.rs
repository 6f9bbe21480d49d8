//! What a layout cannot say: pixels, compositing, typed text keys and version upgrades.
