//! The stored and the derived fields of a struct.

use super::exprs::{checksum_path, literal};
use super::forms::{self, int_form};
use super::steps::{Body, KEPT, Sides, both};
use super::values::{self, DEFAULT};
use super::wrap::Wrapped;
use super::{boxed_if, dump_attributes, endian_word, rust_type, words};
use crate::emit::rust::text::{byte_string, doc_comment};
use crate::model::binary::*;
use crate::model::names::value_name;

pub(super) fn field_type(format: &Format, field: &Field) -> String {
    let ty = boxed_if(field.boxed, rust_type(format, &field.shape));
    if field.when.is_some() { format!("Option<{ty}>") } else { ty }
}

/// The associated function that gives a trailing field's default.
pub(super) fn serde_default(field: &Field) -> String {
    format!("default_{}", value_name(&field.name).trim_start_matches("r#"))
}

pub(super) fn verdict(verdict: &Verdict) -> String {
    let mut text = match verdict.severity {
        Severity::Error => format!("rt::refuse({:?})", verdict.message),
        Severity::Warning => format!("rt::warn({:?})", verdict.message),
        Severity::Silent => "rt::tolerate()".into(),
    };
    text.extend(verdict.code.map(|code| format!(".code({code})")));
    if !verdict.literals.is_empty() {
        text += &format!(
            ".or(&[{}])",
            verdict.literals.iter().map(|number| literal(*number)).collect::<Vec<_>>().join(", ")
        );
    }
    text
}

impl<'m> Body<'_, 'm> {
    pub fn field(&mut self, id: FieldId) {
        let field = &self.record[id];
        match &field.role {
            Role::Derived(formula, verdict) => self.derived(id, formula, verdict),
            Role::Quirk { found, possible } => self.quirk(id, found, possible),
            Role::Tag => self.tag(field),
            Role::Stored | Role::Trailing { .. } => self.stored(field),
        }
    }

    fn stored(&mut self, field: &'m Field) {
        let (format, cx) = (self.scope.format, self.scope.cx.clone());
        let (mut read, mut write, mut shared, mut serde) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        if let Role::Trailing { index, first } = field.role {
            if index == first {
                self.count_written(first);
            }
            let default = self.default_of(field);
            let alternative = default.as_ref().map(|value| format!(", {value}")).unwrap_or_default();
            read.push(format!("if({KEPT}.reads({cx}, {index}){alternative})"));
            write.push(format!("if({cx}.writes({}.0, {index}))", self.written));
            serde.push(
                default.map_or("default".into(), |_| format!("default = \"{}::{}\"", self.owner, serde_default(field))),
            );
        }
        if field.is_plain(&format.decls) {
            shared.extend(self.other_endian(&field.ty));
            match field.shape {
                Shape::Bool => {
                    read.push("parse_with = rt::read_bool".into());
                    write.push("map = |&truth| u8::from(truth)".into());
                }
                Shape::Float { bits: 16 } => {
                    read.push("map = rt::f16::from_bits".into());
                    write.push("map = rt::f16_bits".into());
                }
                _ => {}
            }
        } else {
            let mut form =
                forms::coded(field.code, forms::boxed(field.boxed, self.scope.form(&field.ty, &field.shape)));
            if let Some(id) = field.when {
                form = format!("rt::optional({}, {:?}, {form})", self.condition(id), self.record.conditions[id.0].text);
                serde.push("default, skip_serializing_if = \"Option::is_none\"".into());
            }
            read.push("parse_with = rt::read".into());
            write.push("write_with = rt::write".into());
            shared.push(format!("args({cx}, {:?}, {form})", field.name));
        }
        read.extend(renamed(field).then(|| format!("err_context(rt::Named({:?}))", field.name)));
        self.member(field, [read, write, shared], serde);
    }

    /// The directive for a plain field whose byte order is not the format's.
    fn other_endian(&self, ty: &Type) -> Option<String> {
        match ty {
            Type::Int(IntType { bits: 8, .. }) => None,
            Type::Int(IntType { endian, .. }) | Type::Float { endian, .. } => {
                (*endian != self.scope.format.endian).then(|| endian_word(*endian).into())
            }
            Type::Array(item, _) => self.other_endian(item),
            _ => None,
        }
    }

    /// A trailing field's default, unless Rust's is that.
    fn default_of(&self, field: &Field) -> Option<String> {
        values::initial(self.scope.format, self.record, field).map(|_| format!("Self::{}()", serde_default(field)))
    }

    /// Works out how many of the trailing fields that begin at `first` are written.
    fn count_written(&mut self, first: usize) {
        let run = self
            .record
            .trailing()
            .filter(|field| matches!(field.role, Role::Trailing { first: own, .. } if own == first));
        let differs = |field: &Field| {
            format!("rt::differs({}, {})", value_name(&field.name), self.default_of(field).unwrap_or(DEFAULT.into()))
        };
        let changed = run.map(differs).collect::<Vec<_>>().join(", ");
        let count = format!("rt::Done({}.written({first}, || [{changed}]))", self.wire());
        self.written = self.temporary("written", "rt::Done<usize>", None, Sides(None, Some(count)));
    }

    /// A public field with its `br`, `bw` and `brw` directives and its serde settings.
    fn member(&mut self, field: &Field, directives: [Vec<String>; 3], mut serde: Vec<String>) {
        let mut docs = if field.docs.is_empty() { words(&field.name) } else { field.docs.clone() };
        if let Some(id) = field.when {
            docs += &format!("\n\nPresent when {}.", self.record.conditions[id.0].text);
        } else if matches!(field.role, Role::Trailing { .. }) {
            docs += &format!("\n\nIn a file that lacks it, this is `{}`.", field.initial_text);
        }
        self.code.gap();
        doc_comment(self.code, &docs, "");
        for (side, directives) in ["br", "bw", "brw"].into_iter().zip(directives).filter(|(_, all)| !all.is_empty()) {
            self.code.wrapped(format!("#[{side}({})]", directives.join(", ")));
        }
        serde.extend(renamed(field).then(|| format!("rename = {:?}", field.name)));
        let ty = field_type(self.scope.format, field);
        dump_attributes(self.code, self.scope.format, &field.shape, &ty, serde);
        self.code.line(format!("pub {}: {ty},", value_name(&field.name)));
        self.code.gap();
    }

    fn tag(&mut self, field: &Field) {
        let (cx, name, tag) = (self.scope.cx.clone(), &field.name, self.scope.param(0));
        let value = match field.shape {
            Shape::Bytes => format!("{tag}.clone()"),
            Shape::Str => format!("{cx}.tag_string({name:?}, &{tag})?"),
            Shape::Text => format!("rt::Text::from_bytes(&{tag})"),
            _ => format!("{cx}.tag({name:?}, {tag}.int())?"),
        };
        self.member(field, [vec![format!("calc = {value}")], vec!["ignore".into()], Vec::new()], Vec::new());
        let method = if field.shape.is_string() { "stored" } else { "int" };
        let agrees = format!("{}.{method}() == {tag}.{method}()", value_name(name));
        let check = format!(
            "{cx}.check({agrees}, {name:?}, &[], \"this differs from the tag that the variant is stored under\")?"
        );
        self.temporary("rule", "()", None, Sides(None, Some(check)));
    }

    /// A quirk's value as a stored field shows it, by being under an `if` whose whole condition is the quirk.
    fn quirk_shown(&self, quirk: FieldId) -> Option<Expr> {
        let is_set = Expr::Get(Place::new(Root::Field(quirk), Shape::Bool));
        self.record.stored().find_map(|(id, field)| {
            let condition = &self.record.conditions[field.when?.0];
            let is_there = Expr::Has(Place::new(Root::Field(id), field.shape.clone()));
            match &condition.test {
                _ if condition.within != self.record[quirk].when => None,
                Expr::Not(test) => (**test == is_set).then(|| is_there.negated()),
                test => (*test == is_set).then_some(is_there),
            }
        })
    }

    fn quirk(&mut self, id: FieldId, found: &Expr, possible: &Expr) {
        let field = &self.record[id];
        let (cx, name, variable) = (self.scope.cx.clone(), &field.name, value_name(&field.name));
        let (kept, possible) = match self.quirk_shown(id) {
            Some(shown) => ("Some(&rt::Kept::Flag)".into(), Expr::binary(Op::And, shown, possible.clone())),
            None => (self.kept(name), possible.clone()),
        };
        let write = format!("rt::Done({cx}.quirk({name:?}, {kept}, {}))", self.scope.truth(&possible).text);
        let read = format!("rt::Done({})", self.scope.truth(found).text);
        self.named_temporary(&variable, "rt::Done<bool>", field.when, both(read, write));
        let keep = format!("{KEPT}.keep({name:?}, {cx}.quirk({name:?}, {variable}.0)?)");
        self.temporary(&format!("keep_{name}"), "()", field.when, Sides(Some(keep), None));
    }

    /// The formula of a `let` field that is a number and is verified as soon as it is read, which one call then does.
    pub fn expected_at_once(&self, id: FieldId) -> Option<&'m Expr> {
        let is_pair = |steps: &[Step]| matches!((&steps[0].kind, &steps[1].kind), (StepKind::Field(a), StepKind::Verify(b)) if [*a, *b] == [id; 2]);
        let Formula::Stated { read, .. } = self.record[id].formula()? else { return None };
        (self.record[id].shape != Shape::Bytes && self.record.steps.windows(2).any(is_pair)).then_some(read)
    }

    fn derived(&mut self, id: FieldId, formula: &Formula, rule: &Verdict) {
        let field = &self.record[id];
        let (scope, cx, name, variable) = (&self.scope, self.scope.cx.clone(), &field.name, value_name(&field.name));
        let (form, ty) = (scope.form(&field.ty, &field.shape), rust_type(scope.format, &field.shape));
        let number = match formula {
            Formula::Patched => {
                let condition = field.when.map(|id| format!("if({}), ", self.condition(id))).unwrap_or_default();
                let context =
                    if renamed(field) { format!(", err_context(rt::Named({name:?}))") } else { String::new() };
                let slot = self.under(field.when, "rt::Slot", format!("{cx}.slot({form})"));
                self.code.wrapped(format!("#[br(temp, {condition}args({form}){context})]"));
                self.code.wrapped(format!("#[bw(calc = {slot})]"));
                return self.code.line(format!("{variable}: rt::Slot,"));
            }
            Formula::Magic(bytes) => {
                let bytes = byte_string(bytes);
                let sides =
                    both(format!("{cx}.magic({name:?}, {bytes}, {})?", verdict(rule)), format!("{cx}.magic({bytes})"));
                self.temporary(name, "rt::Let<()>", field.when, sides);
                return;
            }
            Formula::Implied(value) | Formula::Stated { write: value, .. } if field.shape == Shape::Bytes => {
                let kept = if rule.tolerates() { self.kept(name) } else { "None".into() };
                let write =
                    format!("{cx}.derived_bytes({name:?}, {form}, {}, {kept})?", scope.owned_string(value).text);
                let sides = both(format!("{cx}.derived({name:?}, {form})?"), write);
                return self.named_temporary(&variable, "rt::Let<rt::Bytes>", field.when, sides);
            }
            Formula::Implied(value) | Formula::Stated { write: value, .. } => scope.number(value).text,
            Formula::Checksum { .. } => "rt::Int::ZERO".into(),
            Formula::LaterOffset => format!("{cx}.later_offset({})", self.kept(name)),
        };
        let number =
            if rule.tolerates() { format!("{}.unwrap_or({number})", self.literal(field, rule)) } else { number };
        let measured = self.measured(field, formula);
        let is_native = matches!(field.ty, Type::Int(_)) && field.is_plain(&scope.format.decls) && !renamed(field);
        if is_native && matches!(formula, Formula::Implied(_)) {
            self.code.line("#[br(temp)]");
            self.code.wrapped(format!("#[bw(calc = {cx}.fit({number}, {name:?}, {measured:?})?)]"));
            self.other_endian(&field.ty).into_iter().for_each(|endian| self.code.line(format!("#[brw({endian})]")));
            return self.code.line(format!("{variable}: {ty},"));
        }
        let (ty, write) =
            (format!("rt::Let<{ty}>"), format!("{cx}.derived({name:?}, {measured:?}, {form}, {number})?"));
        let Some(expected) = self.expected_at_once(id) else {
            return self.named_temporary(
                &variable,
                &ty,
                field.when,
                both(format!("{cx}.derived({name:?}, {form})?"), write),
            );
        };
        let method = if rule.tolerates() { format!("{KEPT}.expect({cx}, ") } else { format!("{cx}.expect(") };
        let sides =
            both(format!("{method}{name:?}, {form}, {}, {})?", scope.number(expected).text, verdict(rule)), write);
        let exprs: Vec<_> = self.record.steps.iter().flat_map(|step| self.record.exprs(&step.kind)).collect();
        let is_used = exprs.iter().flat_map(Expr::nodes).any(|node| node.field() == Some(id));
        let variable = if is_used { variable } else { self.fresh(name) };
        self.named_temporary(&variable, &ty, field.when, sides);
    }

    /// The `Option` of the number that was kept in place of a field's formula.
    fn literal(&self, field: &Field, rule: &Verdict) -> String {
        format!(
            "{}.literal({})",
            verdict(&Verdict { message: String::new(), code: None, ..rule.clone() }),
            self.kept(&field.name)
        )
    }

    /// The stored field to blame if a derived one overflows.
    fn measured<'f>(&self, field: &'f Field, formula: &Formula) -> &'f str
    where
        'm: 'f,
    {
        let (Formula::Implied(value) | Formula::Stated { write: value, .. }) = formula else { return &field.name };
        let stored = value
            .nodes()
            .into_iter()
            .filter_map(Expr::field)
            .map(|id| &self.record[id])
            .find(|other| other.is_stored());
        &stored.unwrap_or(field).name
    }

    pub fn verify(&self, field: &Field) -> Sides {
        let (scope, cx, name, variable) = (&self.scope, &self.scope.cx, &field.name, value_name(&field.name));
        let (formula, rule) = match &field.role {
            Role::Derived(formula, rule) => (formula, rule),
            Role::Quirk { possible, .. } => {
                let test = format!("!{variable}.0 || {}", scope.truth(possible).conjunct());
                let verdict = "rt::refuse(\"the file has this quirk where it is not possible\")";
                return Sides(Some(format!("{cx}.check({test}, {name:?}, {cx}.here(), &[], {verdict})?")), None);
            }
            _ => return Sides(None, None),
        };
        let mut write = None;
        let call = match formula {
            Formula::Stated { read, .. } if field.shape == Shape::Bytes => {
                format!(
                    "verify_bytes({name:?}, &{variable}, {}.stored(), {})",
                    scope.string(read).receiver(),
                    verdict(rule)
                )
            }
            Formula::Stated { read, .. } => {
                format!("verify({name:?}, &{variable}, || Ok(Some({})), {})", scope.number(read).text, verdict(rule))
            }
            Formula::Checksum { algorithm, start, end, zeroed } => {
                let range =
                    |start, end| format!("{}..{}", scope.number(start).conjunct(), scope.number(end).conjunct());
                let zeroed = zeroed.iter().map(|(start, end)| range(start, end)).collect::<Vec<_>>().join(", ");
                let coverage = format!("{}, {}, &[{zeroed}]", checksum_path(*algorithm), range(start, end));
                let form = if let Type::Int(int) = field.ty { int_form(int) } else { String::new() };
                let fill = format!("{cx}.checksum(&{variable}, {form}, {coverage})");
                write = Some(if rule.tolerates() {
                    format!("if {}.is_none() {{ {fill}; }}", self.literal(field, rule))
                } else {
                    fill
                });
                format!(
                    "verify({name:?}, &{variable}, || {cx}.checksum(&{variable}, {coverage}), {}.checksum())",
                    verdict(rule)
                )
            }
            _ => format!("later_offset({name:?}, &{variable}, {})", verdict(rule)),
        };
        let keeps = self.record.kept.iter().any(|(key, _)| key == name)
            && (rule.tolerates() || *formula == Formula::LaterOffset);
        Sides(
            Some(if keeps { format!("{KEPT}.keep({name:?}, {cx}.{call}?)") } else { format!("_ = {cx}.{call}?") }),
            write,
        )
    }
}

/// Whether the field has another name in Rust than in the schema and the dump.
fn renamed(field: &Field) -> bool {
    value_name(&field.name).trim_start_matches("r#") != field.name
}
