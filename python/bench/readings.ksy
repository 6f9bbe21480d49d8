# The format of readings.form, as a user of Kaitai would describe it.
meta:
  id: readings
  endian: le
seq:
  - { id: magic, contents: RLOG }
  - { id: count, type: u4 }
  - { id: readings, type: reading, repeat: expr, repeat-expr: count }
types:
  reading:
    seq:
      - { id: id, type: u4 }
      - { id: time, type: u8 }
      - { id: x, type: s2 }
      - { id: "y", type: s2 }
      - { id: level, type: f4 }
      - { id: quality, type: u1 }
      - { id: state, type: u1, enum: state }
      - { id: station_len, type: u1 }
      - { id: station, type: str, size: station_len, encoding: UTF-8 }
enums:
  state: { 0: idle, 1: active, 2: faulty }
