//! The grammars of the text values in voidsprite's extended data. Reading is as lenient as the application's.

use std::fmt::{Display, Write};
use std::str::FromStr;

use formwork_runtime::{Error, Result};

use crate::Rgba;

/// A note pinned to a pixel.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Comment {
    /// The column, which may lie outside the canvas.
    pub x: i32,
    /// The row, which may lie outside the canvas.
    pub y: i32,
    /// What it says. It cannot hold U+0001, which is how `;` is stored.
    pub text: String,
}

/// A line across the canvas, placed in half pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Guideline {
    /// From top to bottom, at this distance from the left.
    Vertical(i32),
    /// From left to right, at this distance from the top.
    Horizontal(i32),
}

/// Which mirror lines are on.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Symmetry {
    /// The one at `sym.x`.
    pub x: bool,
    /// The one at `sym.y`.
    pub y: bool,
}

/// A type that is stored as text.
pub(super) trait Text: Sized {
    fn parse(text: &str) -> Result<Self>;
    fn print(&self) -> Result<String>;
}

macro_rules! choices {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $number:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum $name {
            $($(#[$variant_doc])* $variant = $number,)+
        }

        impl Text for $name {
            fn parse(text: &str) -> Result<Self> {
                match i32::parse(text)? {
                    $($number => Ok(Self::$variant),)+
                    _ => Err(unexpected(&format!("one of {:?}", [$($number),+]), text)),
                }
            }

            fn print(&self) -> Result<String> {
                (*self as i32).print()
            }
        }
    };
}

choices! {
    /// How the brush mixes with what is there. Layers have no blend modes.
    BrushMode {
        /// It replaces the pixel.
        Replace = 0,
        /// It is laid over the pixel.
        Overlay = 1,
        /// It is added to the pixel.
        Add = 2,
        /// It multiplies the pixel.
        Multiply = 3,
    }
}

choices! {
    /// When comments show.
    CommentDisplay {
        /// Never.
        Hidden = 0,
        /// Under the pointer.
        OnHover = 1,
        /// Always.
        Shown = 2,
    }
}

choices! {
    /// How guidelines show.
    GuidelineDisplay {
        /// Not at all.
        Hidden = 0,
        /// Each in its own colour.
        Colored = 1,
        /// All in the primary colour.
        Primary = 2,
    }
}

fn unexpected(wanted: &str, text: &str) -> Error {
    let shown: String = text.chars().take(40).collect();
    Error::invalid("the text is malformed").expecting(wanted, format!("{shown:?}"))
}

fn parsed<T: FromStr>(text: &str, wanted: &str) -> Result<T> {
    text.trim().parse().map_err(|_| unexpected(wanted, text))
}

macro_rules! whole_numbers {
    ($($type:ty),+) => {$(
        impl Text for $type {
            fn parse(text: &str) -> Result<Self> {
                parsed(text, &format!("a whole number from {} to {}", Self::MIN, Self::MAX))
            }

            fn print(&self) -> Result<String> {
                Ok(self.to_string())
            }
        }
    )+};
}

whole_numbers!(u8, i32, u64);

impl Text for f64 {
    fn parse(text: &str) -> Result<Self> {
        parsed(text, "a decimal number")
    }

    fn print(&self) -> Result<String> {
        Ok(format!("{self:.6}"))
    }
}

impl Text for String {
    fn parse(text: &str) -> Result<Self> {
        Ok(text.to_owned())
    }

    fn print(&self) -> Result<String> {
        Ok(self.clone())
    }
}

impl Text for bool {
    fn parse(text: &str) -> Result<Self> {
        Ok(text == "1")
    }

    fn print(&self) -> Result<String> {
        u8::from(*self).print()
    }
}

impl Text for Symmetry {
    fn parse(text: &str) -> Result<Self> {
        let on = |at: usize| text.as_bytes().get(at) == Some(&b'1');
        Ok(Self { x: on(0), y: on(1) })
    }

    fn print(&self) -> Result<String> {
        vec![self.x, self.y].print()
    }
}

/// One digit a layer.
impl Text for Vec<bool> {
    fn parse(text: &str) -> Result<Self> {
        Ok(text.bytes().map(|digit| digit != b'0').collect())
    }

    fn print(&self) -> Result<String> {
        Ok(self.iter().map(|&on| if on { '1' } else { '0' }).collect())
    }
}

/// `AARRGGBB`. Missing digits count as leading zeros, so six give alpha 0.
impl Text for Rgba {
    fn parse(text: &str) -> Result<Self> {
        let argb = u32::from_str_radix(hex_digits(text), 16).map_err(|_| unexpected("a colour as AARRGGBB", text))?;
        Ok(from_argb(argb))
    }

    fn print(&self) -> Result<String> {
        Ok(format!("{:08X}", to_argb(*self)))
    }
}

/// `RRGGBB`, or `AARRGGBB` of which the alpha means nothing.
impl Text for crate::Rgb {
    fn parse(text: &str) -> Result<Self> {
        Rgba::parse(text).map(|[red, green, blue, _]| [red, green, blue])
    }

    fn print(&self) -> Result<String> {
        Ok(format!("{:02X}{:02X}{:02X}", self[0], self[1], self[2]))
    }
}

impl Text for Guideline {
    fn parse(text: &str) -> Result<Self> {
        match text.split_once('-') {
            Some(("v", position)) => i32::parse(position).map(Self::Vertical),
            Some(("h", position)) => i32::parse(position).map(Self::Horizontal),
            _ => Err(unexpected("`v-` or `h-` and a position", text)),
        }
    }

    fn print(&self) -> Result<String> {
        Ok(match self {
            Self::Vertical(position) => format!("v-{position}"),
            Self::Horizontal(position) => format!("h-{position}"),
        })
    }
}

impl Text for Vec<Comment> {
    fn parse(text: &str) -> Result<Self> {
        let mut items = items(text);
        let mut next =
            |wanted: &str| items.next().ok_or_else(|| Error::invalid(format!("the text ends before {wanted}")));
        let count = u64::parse(next("the number of comments")?)?;
        let mut comment = || {
            let (x, y) = (i32::parse(next("the position")?)?, i32::parse(next("the position")?)?);
            Ok(Comment { x, y, text: next("the comment's last `;`")?.replace('\u{1}', ";") })
        };
        (0..count).map(|index| comment().map_err(|error: Error| error.in_item(index as usize))).collect()
    }

    fn print(&self) -> Result<String> {
        if let Some(index) = self.iter().position(|comment| comment.text.contains('\u{1}')) {
            return Err(Error::unwritable("U+0001 in a comment would read back as `;`").in_item(index));
        }
        let comments = self.iter().map(|Comment { x, y, text }| format!("{x};{y};{}", text.replace(';', "\u{1}")));
        Ok(joined([self.len().to_string()].into_iter().chain(comments)))
    }
}

/// A colour as voidsprite stores it, `0xAARRGGBB`, as red, green, blue and alpha.
pub fn from_argb(argb: u32) -> Rgba {
    argb.rotate_left(8).to_be_bytes()
}

/// The reverse of [`from_argb`].
pub fn to_argb(color: Rgba) -> u32 {
    u32::from_be_bytes(color).rotate_right(8)
}

/// The items of a list. Each ends in `;`, so what follows the last `;` is none.
fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive(';').filter_map(|item| item.strip_suffix(';'))
}

fn joined(items: impl Iterator<Item = impl Display>) -> String {
    items.fold(String::new(), |mut text, item| {
        _ = write!(text, "{item};");
        text
    })
}

fn parse_items<'a, T: Text>(items: impl Iterator<Item = &'a str>) -> Result<Vec<T>> {
    items.enumerate().map(|(index, item)| T::parse(item).map_err(|error| error.in_item(index))).collect()
}

pub(super) fn parse_list<T: Text>(text: &str) -> Result<Vec<T>> {
    parse_items(items(text))
}

pub(super) fn print_list<T: Text>(list: &[T]) -> Result<String> {
    Ok(joined(list.iter().map(T::print).collect::<Result<Vec<_>>>()?.into_iter()))
}

/// A list after its length, which the application ignores.
pub(super) fn parse_counted<T: Text>(text: &str) -> Result<Vec<T>> {
    parse_items(items(text).skip(1))
}

pub(super) fn print_counted<T: Text>(list: &[T]) -> Result<String> {
    Ok(format!("{};{}", list.len(), print_list(list)?))
}

/// Of each opacity the application keeps the low eight bits. Unlike the items of its other lists, the last needs no `;`.
pub(super) fn opacities(text: &str) -> impl Iterator<Item = Result<u8>> {
    let opacity = |(index, item)| i32::parse(item).map(|number| number as u8).map_err(|error| error.in_item(index));
    text.trim_end().split_terminator(';').enumerate().map(opacity)
}

pub(super) fn parse_opacities(text: &str) -> Result<Vec<u8>> {
    opacities(text).collect()
}

pub(super) fn parse_hex_byte(text: &str) -> Result<u8> {
    u8::from_str_radix(hex_digits(text), 16).map_err(|_| unexpected("two hexadecimal digits", text))
}

/// The application takes a hexadecimal number with `0x` before it too.
fn hex_digits(text: &str) -> &str {
    let text = text.trim();
    text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_keep_their_semicolons_and_newlines() {
        let comments = vec![Comment { x: -3, y: 4, text: "a;b\nc".into() }, Comment { x: 0, y: 0, text: "".into() }];
        assert_eq!(comments.print().unwrap(), "2;-3;4;a\u{1}b\nc;0;0;;");
        assert_eq!(Vec::<Comment>::parse("2;-3;4;a\u{1}b\nc;0;0;;9;9;extra;").unwrap(), comments);
        assert!(vec![Comment { x: 0, y: 0, text: "\u{1}".into() }].print().is_err());
    }

    #[test]
    fn a_huge_count_of_comments_is_an_error() {
        let error = Vec::<Comment>::parse("18446744073709551615;1;2;a;").unwrap_err();
        assert_eq!(error.to_string(), "[1]: the text ends before the position");
    }

    #[test]
    fn counted_lists_go_by_their_items() {
        let lines = [Guideline::Vertical(-6), Guideline::Horizontal(3)];
        assert_eq!(parse_counted::<Guideline>("9;v--6;h-3;v-1").unwrap(), lines);
        assert_eq!(print_counted(&lines).unwrap(), "2;v--6;h-3;");
        assert_eq!(parse_counted::<Rgba>("0;80FF0102;0A0B0C;").unwrap(), [[255, 1, 2, 128], [10, 11, 12, 0]]);
        assert_eq!(parse_counted::<Rgba>("2;FF000000;red;").unwrap_err().path(), "[1]");
        assert_eq!(parse_opacities("255;256;-1;").unwrap(), [255, 0, 255]);
    }
}
