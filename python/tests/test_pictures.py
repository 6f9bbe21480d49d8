"""The frames of a file are the pictures that the command draws."""

import numpy
import PIL.Image
import PIL.ImageSequence
import pytest
from support import FIXTURES, HERO, command, odd_files

import formwork


@odd_files
@pytest.mark.parametrize(
    "name", ["pictures/harbour.px", "voidsprite/v7.voidsn", "qgf/animation.qgf", "pxnt/inline.pxnt"]
)
def test_frames_are_those_of_the_command(name, tmp_path):
    command("convert", FIXTURES / name, "-o", tmp_path / "out.png")
    with PIL.Image.open(tmp_path / "out.png") as image:
        expected = [(frame.size, frame.convert("RGBA").tobytes()) for frame in PIL.ImageSequence.Iterator(image)]
    frames = formwork.frames(FIXTURES / name)
    assert [((frame.width, frame.height), frame.rgba) for frame in frames] == expected
    assert frames == formwork.frames((FIXTURES / name).read_bytes()) == formwork.frames(formwork.open(FIXTURES / name))
    assert numpy.asarray(frames[0]).tobytes() == PIL.Image.fromarray(frames[0]).tobytes() == frames[0].rgba


def test_a_change_shows_in_the_frames():
    image = formwork.open(FIXTURES / "qgf/animation.qgf")
    image.frames[0].value.delay = 77
    assert formwork.frames(image)[0].duration == 77


@odd_files
def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(formwork.Error, match="max_block"):
        formwork.frames(HERO, max_block=4)
    with pytest.raises(formwork.Error, match="draw"):
        formwork.frames(FIXTURES / "glaxnimate/v8.rawr")
