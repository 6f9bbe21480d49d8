"""Read, edit and write any file format that a Formwork schema describes.

pixquare = formwork.named("pixquare")  # or formwork.load("mine.form")
art = pixquare.open("hero.px")
art.layers[0].name = "Outline"
pixquare.save(art, "hero.px")
"""

from formwork._errors import Error, FieldError, FileWarning, SchemaError, SchemaWarning
from formwork._format import Format, Options, detect, format_of, load, loads, named, names, open, save
from formwork._native import VERSION, Record
from formwork._pictures import Frame, frames
from formwork._typed import EmptyVariant, Map, Packed, TableEntry, Typed, Variant
from formwork._values import List, buffer, to_plain

__version__ = VERSION

__all__ = [
    "EmptyVariant",
    "Error",
    "FieldError",
    "FileWarning",
    "Format",
    "Frame",
    "List",
    "Map",
    "Options",
    "Packed",
    "Record",
    "SchemaError",
    "SchemaWarning",
    "TableEntry",
    "Typed",
    "Variant",
    "buffer",
    "detect",
    "format_of",
    "frames",
    "load",
    "loads",
    "named",
    "names",
    "open",
    "save",
    "to_plain",
]

# A traceback then names the class as a user spells it.
for _class in (Error, FieldError, FileWarning, SchemaError, SchemaWarning):
    _class.__module__ = __name__
