//! Fixed records of floats, as in STL.

use binrw::binrw;
use formwork_bench::inputs::Random;

use crate::sides::{Result, array, finished, fit, rows, take};

macro_rules! content {
    ($types:ident) => {
        |mesh| {
            let point = |it: &$types::Point| [it.x, it.y, it.z];
            let triangles = mesh.triangles.iter().map(|it| (it.normal, [&it.a, &it.b, &it.c].map(point), it.color));
            (mesh.title.to_vec(), triangles.collect::<Vec<_>>())
        }
    };
}
rows!(mesh::Mesh, content);

#[binrw]
#[brw(little)]
struct Mesh {
    title: [u8; 80],
    #[br(temp)]
    #[bw(try_calc = fit(triangles.len()))]
    count: u32,
    #[br(count = count)]
    triangles: Vec<Triangle>,
}

#[binrw]
struct Triangle {
    normal: [f32; 3],
    a: Point,
    b: Point,
    c: Point,
    color: u16,
}

#[binrw]
struct Point {
    x: f32,
    y: f32,
    z: f32,
}

fn triangle(floats: [f32; 12], color: u16) -> Triangle {
    let point = |at: usize| Point { x: floats[at], y: floats[at + 1], z: floats[at + 2] };
    Triangle { normal: [floats[0], floats[1], floats[2]], a: point(3), b: point(6), c: point(9), color }
}

fn input() -> Mesh {
    let random = &mut Random::default();
    let next = |_| triangle([(); 12].map(|()| random.below(100_000) as f32 / 64.0), random.below(1 << 15) as u16);
    Mesh { title: [b' '; 80], triangles: (0..50_000).map(next).collect() }
}

fn read(mut left: &[u8]) -> Result<Mesh> {
    let (title, count) = (array(&mut left)?, u32::from_le_bytes(array(&mut left)?) as usize);
    let triangles = take(&mut left, count * 50)?.as_chunks::<50>().0.iter().map(|record| {
        let words = record.as_chunks::<4>().0;
        triangle(std::array::from_fn(|at| f32::from_le_bytes(words[at])), u16::from_le_bytes([record[48], record[49]]))
    });
    finished(left, Mesh { title, triangles: triangles.collect() })
}

fn write(mesh: &Mesh) -> Result<Vec<u8>> {
    let mut out = Vec::with_capacity(84 + 50 * mesh.triangles.len());
    out.extend_from_slice(&mesh.title);
    out.extend_from_slice(&fit::<u32>(mesh.triangles.len())?.to_le_bytes());
    for Triangle { normal: [x, y, z], a, b, c, color } in &mesh.triangles {
        let (mut record, floats) = ([0; 50], [*x, *y, *z, a.x, a.y, a.z, b.x, b.y, b.z, c.x, c.y, c.z]);
        record.as_chunks_mut().0.iter_mut().zip(floats).for_each(|(word, float)| *word = float.to_le_bytes());
        record[48..].copy_from_slice(&color.to_le_bytes());
        out.extend_from_slice(&record);
    }
    Ok(out)
}

mod with_deku {
    use deku::prelude::*;

    #[deku_derive(DekuRead, DekuWrite)]
    pub struct Mesh {
        pub title: [u8; 80],
        #[deku(temp, temp_value = "self.triangles.len() as u32", endian = "little")]
        count: u32,
        #[deku(count = "count")]
        pub triangles: Vec<Triangle>,
    }

    #[derive(DekuRead, DekuWrite)]
    pub struct Triangle {
        #[deku(endian = "little")]
        pub normal: [f32; 3],
        pub a: Point,
        pub b: Point,
        pub c: Point,
        #[deku(endian = "little")]
        pub color: u16,
    }

    #[derive(DekuRead, DekuWrite)]
    #[deku(endian = "little")]
    pub struct Point {
        pub x: f32,
        pub y: f32,
        pub z: f32,
    }
}
