//! Arrays. The runtime's combinators say where each ends, and are given items of no size: the real ones go to [`Items`].

use std::cell::RefCell;

use formwork_runtime as rt;
use rt::{AsInt, Form, Input, Reader, Result, Writer};

use crate::interpret::binary::eval::Scope;
use crate::interpret::binary::items::{CHEAP, Items, SHORT};
use crate::interpret::binary::plan::{Array, End};
use crate::interpret::binary::reading;
use crate::interpret::binary::value::Value;
use crate::interpret::{Label, Origin};
use crate::model::binary::*;

/// Below this many items, finding out whether they can be passed over costs more than it saves.
const MANY: usize = 16;

impl<'m> Array<'m> {
    pub fn read(&self, scope: &Scope<'_, 'm>) -> Result<Value<'m>> {
        let (collector, cx) = (Collector::new(scope, self), scope.cx);
        let _: Vec<()> = match self.end {
            End::Count(count) => rt::list(count, &collector).read(cx),
            End::Indexed(count, head_size) => rt::indexed(count, head_size, &collector).read(cx),
            End::Bytes(size) => rt::sized(size, &collector).read(cx),
            End::Before(terminator) => rt::before(terminator, &collector).read(cx),
            End::While(test) => {
                let goes_on = |input: &Input<'_>| input.clone().shared(|_| scope.goes_on(test, &self.item));
                rt::during(goes_on, &collector).read(cx)
            }
            End::Sizes(listed, ref table) => {
                let number = |size: Result<Value<'m>>| Ok(size?.int().to().unwrap_or(0));
                let sizes = reading(0, |_| {
                    scope.pass.untraced(|| scope.read(table))?.items(scope.pass, 0).map(number).collect()
                });
                rt::by_sizes(listed, sizes, &collector).read(cx)
            }
            End::Linked(offset, align) => {
                scope.pass.pin();
                rt::linked(offset, align, &collector).read(cx)
            }
            End::Until(test) => {
                // As in generated code, the limit on work is reported where the array begins.
                let (start, work) = (cx.pos() as u64, rt::ErrorKind::Limit(rt::Limit::Work));
                let placed = |error: rt::Error| if error.kind() == work { error.moved_to(Some(start)) } else { error };
                let is_last = |(): &()| scope.with_item(collector.last.take(), |it| it.truth(test)).map_err(placed);
                rt::until(is_last, &collector).read(cx)
            }
        }?;
        Ok(collector.finish())
    }

    /// Reads `count` native numbers as binrw does: with no look at the bytes left, and no index in an error's path.
    pub fn read_native(&self, scope: &Scope<'_, 'm>, count: usize) -> Result<Value<'m>> {
        let collector = Collector::new(scope, self);
        (0..count).try_for_each(|_| collector.read_item())?;
        Ok(collector.finish())
    }
}

/// The form of an array's items.
struct Collector<'a, 'm> {
    scope: &'a Scope<'a, 'm>,
    array: &'a Array<'m>,
    items: RefCell<Items<'m>>,
    last: RefCell<Value<'m>>,
}

impl<'a, 'm> Collector<'a, 'm> {
    fn new(scope: &'a Scope<'a, 'm>, array: &'a Array<'m>) -> Self {
        Self { scope, array, items: RefCell::default(), last: RefCell::default() }
    }

    fn finish(self) -> Value<'m> {
        Value::Array(self.items.into_inner().into())
    }

    fn read_item(&self) -> Result<()> {
        let (Scope { pass, cx, .. }, plan) = (self.scope, &self.array.item);
        let (label, start, work) = (Label::Item(self.items.borrow().len()), cx.pos(), pass.work.get());
        let item = self.scope.shown(label, Origin::Stored, self.array.shape, || self.scope.read(plan))?;
        let (range, mut items) = (start..cx.pos(), self.items.borrow_mut());
        let is_alone = !plan.needs_scope() && !matches!(self.array.end, End::Sizes(..) | End::Linked(..));
        match pass.work.get().wrapping_sub(work) <= CHEAP && range.len() <= SHORT && is_alone {
            true => items.note(plan, cx, range, 1),
            false => items.hold(item.clone()),
        }
        self.last.replace(item);
        Ok(())
    }

    /// The size of each item, if about `count` of them are worth passing over and any bytes make one.
    fn bulk_size(&self, count: impl FnOnce(usize) -> usize) -> Option<usize> {
        let (Array { ty, shape, .. }, format) = (self.array, self.scope.pass.format);
        let Size { least: size @ 1.., fixed: true } = ty.size(&format.decls) else { return None };
        let size = usize::try_from(size).ok()?;
        let count = count(size).min(self.scope.cx.window().len() / size);
        (count >= MANY && takes_any_bytes(format, ty, shape)).then_some(size)
    }

    /// Moves past `count` such items. Only the first is read, and those that are shown, and one that is cut short.
    fn pass_over(&self, count: usize, size: usize) -> Result<Vec<()>> {
        let Scope { pass, cx, .. } = self.scope;
        let whole = count.min(cx.window().len() / size);
        let mut index = 0;
        while index < count {
            self.read_item().map_err(|error| error.in_item(index))?;
            index += 1;
            let passed = pass.next_shown(index).min(whole).saturating_sub(index);
            if passed > 0 {
                let window = cx.window();
                cx.set_window(window.start + passed * size..window.end);
                self.items.borrow_mut().note(&self.array.item, cx, window.start..window.start + size, passed);
                pass.omit(passed);
                index += passed;
            }
        }
        Ok(Vec::new())
    }

    fn one_by_one(&self) -> impl Form<()> {
        reading(self.array.item.least_size(self.scope.pass.format), |_| self.read_item())
    }
}

impl Form<()> for &Collector<'_, '_> {
    fn read(&self, _: &Reader) -> Result<()> {
        self.read_item()
    }

    fn write(&self, item: &(), cx: &Writer) -> Result<()> {
        self.one_by_one().write(item, cx)
    }

    fn least_size(&self) -> u64 {
        self.array.item.least_size(self.scope.pass.format)
    }

    fn load_many(&self, count: usize, cx: &mut Input<'_>) -> Result<Vec<()>> {
        cx.shared(|cx| match self.bulk_size(|_| count) {
            Some(size) => self.pass_over(count, size),
            None => self.one_by_one().read_many(count, cx),
        })
    }

    fn load_rest(&self, cx: &mut Input<'_>) -> Result<Vec<()>> {
        let count = |size| self.scope.cx.window().len().div_ceil(size);
        cx.shared(|cx| match self.bulk_size(count) {
            Some(size) => self.pass_over(count(size), size),
            None => self.one_by_one().read_rest(cx),
        })
    }
}

/// Whether reading a value of a fixed size has no effect, and can fail only for want of bytes.
fn takes_any_bytes(format: &Format, ty: &Type, shape: &Shape) -> bool {
    match (ty, shape) {
        (Type::Int(_) | Type::Bits { .. }, Shape::Int { .. }) | (Type::Float { .. }, _) => true,
        (Type::Bits { width: 1, signed: false, .. }, Shape::Bool) => true,
        _ if ty.size(&format.decls).least == 0 => false,
        (Type::Run(Run::Sized(_) | Run::Padded(_)), Shape::Bytes | Shape::Text) => ty.size(&format.decls).fixed,
        (Type::Array(item, Repeat::Count(count)), Shape::Array(shape, _)) => {
            count.constant().is_some() && takes_any_bytes(format, item, shape)
        }
        (Type::Named(decl, _), _) => match &format[*decl].kind {
            DeclKind::Enum(values) => values.style != EnumStyle::Closed,
            DeclKind::Union(_) => false,
            DeclKind::Struct(record) => record.steps.iter().all(|step| match step.kind {
                StepKind::Word(_) => step.when.is_none(),
                StepKind::Field(id) if step.when.is_none() && matches!(record[id].role, Role::Stored) => {
                    takes_any_bytes(format, &record[id].ty, &record[id].shape)
                }
                _ => false,
            }),
        },
        _ => false,
    }
}
