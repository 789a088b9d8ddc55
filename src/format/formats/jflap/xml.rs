//! XML as a stream of finished elements, with no tree, no recursion and no entity expansion.

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use crate::format::base::error::{Fault, Parsed, Shown};
use crate::format::base::{limits, text};

/// The attributes that JFLAP uses.
const ATTRIBUTES: [&str; 4] = ["id", "name", "type", "mode"];

pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    attributes: Vec<(&'static str, String)>,
    text: String,
    /// Whether an editor has put the text on a line of its own.
    is_indented: bool,
    pub(super) line: usize,
}

impl<'a> Element<'a> {
    pub(super) fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    pub(super) fn text(&self) -> &str {
        if self.is_indented { self.text.trim() } else { &self.text }
    }

    /// One of [`ATTRIBUTES`].
    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(other, _)| *other == name).map(|(_, value)| &**value)
    }

    fn new(tag: BytesStart<'a>, line: usize) -> Parsed<Self> {
        let mut attributes = Vec::new();
        // The check for repeats would take quadratic time, so it is made here, on the few we keep.
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(malformed)?;
            let Some(&name) = ATTRIBUTES.iter().find(|&&name| name == attribute.key.0) else {
                continue;
            };
            if attributes.iter().any(|(other, _)| *other == name) {
                return Err(malformed(format!("`{name}` is given twice")));
            }
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            attributes.push((name, value.into_owned()));
        }
        Ok(Self { tag, attributes, text: String::new(), is_indented: false, line })
    }
}

fn malformed(error: impl std::fmt::Display) -> Fault {
    let error: String = error.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    Fault::syntax(format!("malformed XML: {error}"))
}

/// Calls `visit` with the open elements, outermost first, and the element that has just ended.
pub(super) fn walk<'a>(
    text: &'a str,
    mut visit: impl FnMut(&[Element<'a>], &Element<'a>) -> Parsed<()>,
) -> Parsed<()> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Element<'a>> = Vec::new();
    let (mut line, mut counted, mut has_root) = (1, 0, false);
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count();
        counted = position;
        let event = reader.read_event().map_err(|error| {
            malformed(error).at(text::line_at(text, reader.error_position() as usize))
        })?;
        match (event, open.last_mut()) {
            (Event::Start(_), None) if has_root => {
                return Err(malformed("a second document starts here").at(line));
            }
            (Event::Start(tag), _) => {
                has_root = true;
                open.push(Element::new(tag, line).map_err(|fault| fault.at(line))?);
                limits::check(open.len(), limits::NESTING, "levels of nesting")
                    .map_err(|f| f.at(line))?;
            }
            (Event::End(_), _) => {
                let Some(element) = open.pop() else { continue };
                visit(&open, &element).map_err(|fault| fault.at(element.line))?;
            }
            (Event::Text(content), Some(element)) => {
                let content = content.into_inner();
                element.is_indented |= content.contains('\n');
                element.text += &content;
            }
            (Event::CData(content), Some(element)) => element.text += &content.into_inner(),
            (Event::GeneralRef(entity), Some(element)) => {
                element.text.push(resolve(entity).map_err(|fault| fault.at(line))?);
            }
            (Event::DocType(declaration), _) if declaration.contains("<!ENTITY") => {
                let cause =
                    "this XML defines entities, which are never expanded; JFLAP writes none";
                return Err(Fault::unsupported(cause).at(line));
            }
            (Event::Eof, Some(element)) => {
                let cause = format!("the file ends inside {}", Shown(element.name()));
                return Err(malformed(cause).at(line));
            }
            (Event::Eof, None) => return Ok(()),
            _ => {}
        }
    }
}

fn resolve(entity: BytesRef<'_>) -> Parsed<char> {
    let numbered = entity.resolve_char_ref().map_err(malformed)?;
    let name = entity.into_inner();
    (numbered.or_else(|| resolve_xml_entity(&name)?.chars().next()))
        .ok_or_else(|| malformed(format!("unknown entity {}", Shown(&name))))
}
