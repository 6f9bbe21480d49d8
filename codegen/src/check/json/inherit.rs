//! Gives each object the tag, the versions and the properties of its bases.

use std::collections::HashMap;

use super::recursion::dependency_order;
use super::{Checker, MAX_CHAIN};
use crate::model::json::{DeclId, DeclKind, Object};
use crate::syntax::json::ast;

impl Checker<'_> {
    pub(super) fn inherit(&mut self) {
        let bases = |decl: &crate::model::json::Decl| decl.object().map_or(Vec::new(), |object| object.bases.clone());
        let (order, cycles) = dependency_order(&self.format.decls.iter().map(bases).collect::<Vec<_>>());
        for (id, base) in cycles {
            let decl = &mut self.format.decls[id];
            self.diagnostics.error(decl.span, format!("`{}` inherits from itself", decl.name));
            if let DeclKind::Object(object) = &mut decl.kind {
                object.bases.retain(|other| *other != base);
            }
        }
        for id in order {
            if let (DeclKind::Object(own), ast::DeclKind::Object(syntax)) =
                (&self.format.decls[id].kind, &self.syntax[id].kind)
            {
                let mut object = own.clone();
                self.merge_bases(id, &mut object);
                self.choose_tag(id, &mut object, syntax);
                self.check_properties(id, &object);
                self.format.decls[id].kind = DeclKind::Object(object);
            }
        }
        let mut tags: HashMap<&str, Vec<_>> = HashMap::new();
        let decls = self.format.decls.clone();
        // Two objects of one name have been reported as that.
        for (_, decl) in decls.iter().enumerate().filter(|(id, decl)| self.names[decl.name.as_str()] == *id) {
            if let Some(Object { tag_key: Some(key), tag: Some(tag), .. }) = decl.object() {
                tags.entry(key).or_default().push((tag, decl.span));
            }
        }
        tags.into_values().for_each(|tags| self.unique("tag", tags));
    }

    fn merge_bases(&mut self, id: DeclId, object: &mut Object) {
        let decl = &self.format.decls[id];
        let own = std::mem::take(&mut object.properties);
        let own_versions = object.versions;
        for (&base, inherited) in
            object.bases.iter().filter_map(|base| Some((base, self.format.decls[*base].object()?)))
        {
            let is_new = |ancestor: &DeclId| !object.ancestors.contains(ancestor);
            object.properties.extend(inherited.properties.iter().filter(|property| is_new(&property.owner)).cloned());
            let ancestors: Vec<_> = inherited.ancestors.iter().copied().chain([base]).filter(is_new).collect();
            object.ancestors.extend(ancestors);
            object.versions = object.versions.and(inherited.versions);
        }
        if object.ancestors.len() > MAX_CHAIN {
            self.diagnostics.error(decl.span, format!("`{}` has more than {MAX_CHAIN} ancestors", decl.name));
            object.ancestors.clear();
            object.properties.clear();
        }
        if object.versions.is_empty() {
            self.diagnostics.error(decl.span, format!("no version has both `{}` and its bases", decl.name));
            object.versions = own_versions;
        }
        for property in own.iter().filter(|property| property.versions.and(object.versions).is_empty()) {
            self.diagnostics
                .error(property.span, format!("no version has both `{}` and `{}`", property.name, decl.name))
                .related(decl.span, format!("this is in {}", object.versions));
        }
        object.properties.extend(own);
    }

    fn choose_tag(&mut self, id: DeclId, object: &mut Object, syntax: &ast::Object) {
        let decl = &self.format.decls[id];
        let inherited = object.bases.iter().filter_map(|base| self.format.decls[*base].object()?.tag_key.as_ref());
        let mut keys: Vec<_> = inherited.chain(syntax.tag_key.as_ref().map(|key| &key.text)).collect();
        keys.dedup();
        if let [first, second, ..] = keys[..] {
            self.diagnostics
                .error(decl.span, format!("`{}` would be tagged by both `{first}` and `{second}`", decl.name));
        }
        if !syntax.tagged {
            if !keys.is_empty() {
                self.diagnostics
                    .error(decl.span, "a `struct` has no tag, so it cannot inherit from an object that has one")
                    .help(format!("write `object {}`", decl.name));
            }
            return;
        }
        object.tag_key = keys.first().copied().or(self.line.tag.as_ref().map(|key| &key.text)).cloned();
        match (&object.tag_key, &syntax.marks.key) {
            (None, Some(tag)) => {
                self.diagnostics
                    .error(tag.span, "there is no key to hold this tag")
                    .help("name it in the `format` line: `tag: \"type\"`");
            }
            (Some(_), tag) if !object.is_abstract => {
                object.tag = Some(tag.as_ref().map_or(&decl.name, |tag| &tag.text).clone())
            }
            _ => {}
        }
    }

    fn check_properties(&mut self, id: DeclId, object: &Object) {
        let properties = || object.properties.iter();
        let sound = self.diagnostics.count();
        self.unique("property", properties().map(|property| (&property.name, property.span)));
        if self.diagnostics.count() == sound {
            self.unique("key", properties().map(|property| (&property.key, property.span)));
        }
        if let Some(property) = properties().find(|property| Some(&property.key) == object.tag_key.as_ref()) {
            self.error(property.span, format!("the key `{}` holds the tag", property.key))
                .help("the tag is read and written for you; use a `struct` for an object with no tag");
        }
        if let [first, second, ..] = properties().filter(|property| property.is_id).collect::<Vec<_>>()[..] {
            let message = format!("`{}` has two ids", self.format.decls[id].name);
            self.error(second.span, message).related(first.span, "the first");
        }
    }
}
