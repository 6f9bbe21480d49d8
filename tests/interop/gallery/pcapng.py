"""Captures that are made and judged by python-pcapng."""

import base64
from pathlib import Path

from pcapng import FileScanner, FileWriter, blocks

from gallery import Json, assert_exact, assert_refused, build, dump, replace_text, replaced, without_wire


def make(path: Path, *orders: str) -> Path:
    with path.open("wb") as file:
        for order in orders:
            section = blocks.SectionHeader(endianness=order, options={"opt_comment": "first", "shb_os": "Plan 9"})
            section.new_member(blocks.InterfaceDescription, link_type=1, options={"if_name": "eth0", "if_speed": 100})
            writer = FileWriter(file, section)
            for data, options in ((b"12345", {"opt_comment": "odd", "epb_dropcount": 3}), (b"1234", {})):
                packet = section.new_member(blocks.EnhancedPacket, timestamp_low=77, options=options)
                packet.packet_data = data
                writer.write_block(packet)
            writer.write_block(section.new_member(blocks.SimplePacket, packet_data=b"simple"))
            names = [{"type": 1, "address": "127.0.0.1", "names": ["home"]}]
            writer.write_block(section.new_member(blocks.NameResolution, records=names))
            writer.write_block(section.new_member(blocks.InterfaceStatistics, options={"isb_ifrecv": 3}))
    return path


def seen(path: Path) -> Json:
    names = ("endianness", "link_type", "timestamp_low", "packet_len", "packet_data", "records")
    with path.open("rb") as file:
        return [
            {name: getattr(block, name) for name in names if hasattr(block, name)}
            | {key: block.options.get_all(key) for key in getattr(block, "options", ())}
            for block in FileScanner(file)
        ]


def test_longer_texts_in_both_orders(folder: Path) -> None:
    for index, orders in enumerate(("<", ">", "><")):
        path = make(folder / f"{index}.pcapng", *orders)
        assert_exact(path)
        for old in ("first", "eth0", "odd", "home"):
            new = f"{old}, and now lönger"
            assert seen(replace_text(path, old, new)) == replaced(seen(path), old, new) != seen(path)
        assert seen(build(without_wire(dump(path)), folder / "bare.pcapng")) == seen(path)


def test_a_packet_gains_a_comment_and_data(folder: Path) -> None:
    path = make(folder / "a.pcapng", ">")
    value, expected = dump(path), seen(path)
    packet = value["sections"][0]["blocks"][2]["body"]["value"]
    packet["options"].append({"option": {"kind": "Comment", "value": "new"}})
    packet["data"] = base64.b64encode(b"1234567").decode()
    expected[3] |= {"opt_comment": ["new"], "packet_data": b"1234567", "packet_len": 7}
    assert seen(build(value, folder / "edited.pcapng")) == expected
    other_order = {key: item for key, item in value["sections"][0].items() if key != "big_endian"}
    assert_refused({**value, "sections": [other_order]}, folder / "refused.pcapng", "another byte order")
    del value["sections"][0]["blocks"][0]
    assert_refused(value, folder / "refused.pcapng", "describes the interface")
