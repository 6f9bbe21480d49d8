//! The generated code in a private module of a program, which uses little of it.

mod formats {
    include!(concat!(env!("OUT_DIR"), "/formwork.rs"));
}

use formats::{card, route};

fn main() -> formwork_runtime::Result<()> {
    let mut route = route::Route::from_bytes(b"RT\0\0")?;
    route.stops.push(route::Stop::new(route::Place::Away(route::Point::new(1, 2))));
    let mut card = card::Card::from_bytes(r#"{"title":"old"}"#)?;
    card.title = "new".into();
    println!("{:?} {}", route.to_bytes()?, String::from_utf8_lossy(&card.to_bytes()?));
    Ok(())
}
