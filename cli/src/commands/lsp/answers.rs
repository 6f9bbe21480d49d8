//! One function for each request.

use std::collections::HashMap;

use formwork_codegen::editor::{self, Analysis, NameKind, Problem};
use formwork_codegen::{FileId, Span};
use lsp_server::ErrorCode;
use lsp_types::*;

use super::Refusal;
use super::documents::{Document, Documents};
use super::places::Lines;

type Answer<T> = Result<Option<T>, Refusal>;

/// An open file, checked.
struct Checked<'a> {
    documents: &'a Documents,
    document: &'a Document,
    lines: Lines<'a>,
    analysis: Analysis,
}

fn refused(message: impl Into<String>) -> Refusal {
    (ErrorCode::RequestFailed, message.into())
}

fn opened<'a>(documents: &'a Documents, uri: &Uri) -> Result<(&'a Document, &'a str), Refusal> {
    let found = documents.get(uri).and_then(|open| Some((open, &**documents.workspace.unsaved.get(&open.path)?)));
    found.ok_or_else(|| refused(format!("{} is not open", uri.as_str())))
}

impl<'a> Checked<'a> {
    fn new(documents: &'a Documents, uri: &Uri, widely: bool) -> Result<Self, Refusal> {
        let ((document, text), workspace) = (opened(documents, uri)?, &documents.workspace);
        let analysis =
            if widely { workspace.analyze_widely(&document.path) } else { workspace.analyze(&document.path) };
        let analysis = analysis.filter(|analysis| analysis.sources().text(FileId::default()) == text);
        let analysis = analysis.ok_or_else(|| refused(format!("{} is not text", uri.as_str())))?;
        Ok(Self { documents, document, lines: Lines::new(text), analysis })
    }

    /// With the name at the position, if there is one.
    fn at(
        documents: &'a Documents,
        at: &TextDocumentPositionParams,
        widely: bool,
    ) -> Result<(Self, Option<Span>), Refusal> {
        let checked = Self::new(documents, &at.text_document.uri, widely)?;
        let name = checked.analysis.name_at(checked.lines.offset(at.position));
        Ok((checked, name))
    }

    fn locations(&self, spans: &[Span]) -> Vec<Location> {
        let (sources, mut locations) = (self.analysis.sources(), Vec::new());
        for in_file in spans.chunk_by(|a, b| a.file == b.file) {
            let (uri, lines) =
                (self.documents.uri_of(sources.path(in_file[0].file)), Lines::new(sources.text(in_file[0].file)));
            locations.extend(in_file.iter().filter_map(|span| Some(Location::new(uri.clone()?, lines.range(*span)))));
        }
        locations
    }

    fn edit(&self, spans: &[Span], text: &str) -> WorkspaceEdit {
        #[allow(clippy::mutable_key_type, reason = "a `Uri` is hashed by its text")]
        let mut changes: HashMap<_, Vec<_>> = HashMap::new();
        for Location { uri, range } in self.locations(spans) {
            changes.entry(uri).or_default().push(TextEdit::new(range, text.into()));
        }
        WorkspaceEdit::new(changes)
    }

    fn diagnostic(&self, problem: &Problem) -> Diagnostic {
        let formwork_codegen::Diagnostic { message, related, help, .. } = &problem.diagnostic;
        let related = related.iter().filter_map(|(span, label)| {
            Some(DiagnosticRelatedInformation { location: self.locations(&[*span]).pop()?, message: label.clone() })
        });
        Diagnostic {
            range: self.lines.range(problem.span),
            severity: Some(if problem.is_warning { DiagnosticSeverity::WARNING } else { DiagnosticSeverity::ERROR }),
            source: Some("formwork".into()),
            message: help.as_ref().map_or_else(|| message.clone(), |help| format!("{message}\n{help}")),
            related_information: Some(related.collect()),
            ..Diagnostic::default()
        }
    }
}

pub fn diagnostics(documents: &Documents, uri: &Uri) -> Result<PublishDiagnosticsParams, Refusal> {
    let checked = Checked::new(documents, uri, false)?;
    let diagnostics = checked.analysis.problems().iter().map(|problem| checked.diagnostic(problem)).collect();
    Ok(PublishDiagnosticsParams::new(uri.clone(), diagnostics, Some(checked.document.version)))
}

pub fn quick_fixes(documents: &Documents, params: CodeActionParams) -> Answer<CodeActionResponse> {
    let checked = Checked::new(documents, &params.text_document.uri, false)?;
    let (start, end) = (checked.lines.offset(params.range.start), checked.lines.offset(params.range.end));
    let action = |problem: &Problem| {
        let word = problem.fix.as_ref().filter(|_| problem.span.start <= end && start <= problem.span.end)?;
        Some(CodeActionOrCommand::CodeAction(CodeAction {
            title: format!("Change to `{word}`"),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![checked.diagnostic(problem)]),
            edit: Some(checked.edit(&[problem.span], word)),
            is_preferred: Some(true),
            ..CodeAction::default()
        }))
    };
    Ok(Some(checked.analysis.problems().iter().filter_map(action).collect()))
}

pub fn hover(documents: &Documents, params: HoverParams) -> Answer<Hover> {
    let (checked, name) = Checked::at(documents, &params.text_document_position_params, false)?;
    Ok(name.and_then(|name| {
        let contents = MarkupContent { kind: MarkupKind::Markdown, value: checked.analysis.hover(name)? };
        Some(Hover { contents: HoverContents::Markup(contents), range: Some(checked.lines.range(name)) })
    }))
}

pub fn definition(documents: &Documents, params: GotoDefinitionParams) -> Answer<GotoDefinitionResponse> {
    let at = params.text_document_position_params;
    let (checked, name) = Checked::at(documents, &at, false)?;
    let symbols = name.into_iter().flat_map(|name| checked.analysis.definitions(name));
    let mut locations = checked.locations(&symbols.map(|symbol| symbol.span).collect::<Vec<_>>());
    let imported = checked.analysis.import_at(checked.lines.offset(at.position));
    locations.extend(imported.and_then(|path| Some(Location::new(documents.uri_of(path)?, Range::default()))));
    Ok(Some(locations.into()))
}

pub fn references(documents: &Documents, params: ReferenceParams) -> Answer<Vec<Location>> {
    let (checked, name) = Checked::at(documents, &params.text_document_position, true)?;
    let found = name.into_iter().flat_map(|name| checked.analysis.references(name));
    let wanted = found.filter(|(_, declares)| !declares || params.context.include_declaration);
    Ok(Some(checked.locations(&wanted.map(|(span, _)| span).collect::<Vec<_>>())))
}

pub fn prepare_rename(documents: &Documents, at: TextDocumentPositionParams) -> Answer<PrepareRenameResponse> {
    let (checked, name) = Checked::at(documents, &at, false)?;
    let declared = name.filter(|name| !checked.analysis.definitions(*name).is_empty());
    Ok(declared.map(|name| PrepareRenameResponse::Range(checked.lines.range(name))))
}

pub fn rename(documents: &Documents, params: RenameParams) -> Answer<WorkspaceEdit> {
    let (checked, name) = Checked::at(documents, &params.text_document_position, true)?;
    let name = name.ok_or_else(|| refused("there is no name here"))?;
    let places = documents.workspace.rename(&checked.analysis, name, &params.new_name).map_err(refused)?;
    Ok(Some(checked.edit(&places, &params.new_name)))
}

pub fn completion(documents: &Documents, params: CompletionParams) -> Answer<CompletionResponse> {
    let at = params.text_document_position;
    let (document, text) = opened(documents, &at.text_document.uri)?;
    let offset = Lines::new(text).offset(at.position);
    // A space comes after the colon of a field.
    if params.context.is_some_and(|context| context.trigger_character.as_deref() == Some(":"))
        && !text[..offset].ends_with("::")
    {
        return Ok(None);
    }
    let item = |(index, found): (usize, editor::Completion)| CompletionItem {
        label: found.word,
        kind: Some(found.kind.map_or(CompletionItemKind::KEYWORD, |kind| kinds(kind).0)),
        documentation: (!found.docs.is_empty()).then_some(Documentation::String(found.docs)),
        sort_text: Some(format!("{index:05}")),
        ..CompletionItem::default()
    };
    let found = documents.workspace.complete(&document.path, offset);
    Ok(Some(found.into_iter().enumerate().map(item).collect::<Vec<_>>().into()))
}

fn kinds(kind: NameKind) -> (CompletionItemKind, SymbolKind) {
    match kind {
        NameKind::Format => (CompletionItemKind::MODULE, SymbolKind::MODULE),
        NameKind::Struct => (CompletionItemKind::STRUCT, SymbolKind::STRUCT),
        NameKind::Choice => (CompletionItemKind::ENUM, SymbolKind::ENUM),
        NameKind::Alias | NameKind::Generic => (CompletionItemKind::TYPE_PARAMETER, SymbolKind::TYPE_PARAMETER),
        NameKind::Function => (CompletionItemKind::FUNCTION, SymbolKind::FUNCTION),
        NameKind::Constant => (CompletionItemKind::CONSTANT, SymbolKind::CONSTANT),
        NameKind::Field => (CompletionItemKind::FIELD, SymbolKind::FIELD),
        NameKind::Variant => (CompletionItemKind::ENUM_MEMBER, SymbolKind::ENUM_MEMBER),
        _ => (CompletionItemKind::VARIABLE, SymbolKind::VARIABLE),
    }
}

pub fn outline(documents: &Documents, params: DocumentSymbolParams) -> Answer<DocumentSymbolResponse> {
    let Checked { analysis, lines, .. } = Checked::new(documents, &params.text_document.uri, false)?;
    let mut outline: Vec<DocumentSymbol> = Vec::new();
    for symbol in analysis.symbols().filter(|symbol| !matches!(symbol.kind, NameKind::Generic | NameKind::Parameter)) {
        let (range, mut siblings) = (lines.range(symbol.extent), &mut outline);
        while let Some(parent) = siblings.len().checked_sub(1).filter(|last| siblings[*last].range.end >= range.end) {
            siblings = siblings[parent].children.get_or_insert_default();
        }
        #[allow(deprecated, reason = "the field must be given")]
        siblings.push(DocumentSymbol {
            name: analysis.sources().snippet(symbol.span).into(),
            detail: None,
            kind: kinds(symbol.kind).1,
            tags: None,
            deprecated: None,
            range,
            selection_range: lines.range(symbol.span),
            children: None,
        });
    }
    Ok(Some(outline.into()))
}

/// There is no answer for a file with a mistake of syntax, which is shown already.
pub fn formatting(documents: &Documents, params: DocumentFormattingParams) -> Answer<Vec<TextEdit>> {
    let (document, text) = opened(documents, &params.text_document.uri)?;
    let whole = Range::new(Position::default(), Lines::new(text).position(text.len()));
    let edits = |new: String| (new != document.text).then(|| TextEdit::new(whole, new)).into_iter().collect();
    Ok(editor::format(&document.path, &document.text).ok().map(edits))
}
