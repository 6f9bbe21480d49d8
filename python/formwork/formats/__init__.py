"""Typed modules for the built-in formats: `pixquare`, `voidsprite`, `qgf`, `pxnt` and `glaxnimate`."""
