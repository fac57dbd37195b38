//! Finds what is well formed, but what Python would refuse to load.

use crate::python::model::{Code, Document, Value, Visit, Walk};
use crate::python::spec::{Field, FieldType, Hashable, Kind, LOCAL_BIT, ReleaseSpec, Shape, Tag, mark, spec_of};
use crate::wire::Node;
use crate::{Error, ErrorKind, Result};
use alloc::{collections::BTreeMap, format, string::String, vec, vec::Vec};

/// What happens when Python hashes a value. A container is as bad as its worst child, so these go from good to bad.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Hashing {
    Works,
    Refused,
    /// The value holds itself through immutable containers alone. CPython crashes on hashing or interning it.
    Endless,
}

/// What is known of a container, so that one that is shared is gone through once.
#[derive(Clone, Copy)]
struct Summary {
    hashing: Hashing,
    all_names: bool,
}

/// Which child of a container is at fault, and why.
type Fault = (usize, String);

struct Validator<'d> {
    document: &'d Document<'d>,
    release: &'static ReleaseSpec,
    summaries: Vec<Summary>,
    /// How many local variables each long `localspluskinds` has. Many code objects can share one, and counting it
    /// for each would take quadratic time.
    local_counts: BTreeMap<u32, usize>,
}

impl Document<'_> {
    /// Tells whether Python would load the value. Bytecode is not verified.
    ///
    /// ```
    /// let list_in_a_set = marshalry::python::Document::parse(b"<\x01\0\0\0[\0\0\0\0")?;
    /// assert_eq!(list_in_a_set.validate().unwrap_err().path(), Some("value[0]"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`] on an unhashable key or set member, and on code fields of the wrong type or length.
    /// [`ErrorKind::UnknownTag`] on a tag that the release had dropped, which is `INT64` in 3.4 and 3.5.
    pub fn validate(&self) -> Result<()> {
        validate(self)
    }
}

impl Value<'_> {
    /// Where the value is first written, as an [`Error::path`], for a program's own errors. It is `None` for a value
    /// that the root does not hold, and for an integer field of a code object. This searches the whole document.
    ///
    /// ```
    /// let document = marshalry::python::Document::parse(b"[\x02\0\0\0N)\x01z\x01a")?; // [None, ("a",)]
    /// let text = document.values().last().unwrap();
    /// assert_eq!((text.path().as_deref(), text.offset()), (Some("value[1][0]"), Some(8)));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn path(self) -> Option<String> {
        Some(walk_to(self)?.path(self.document))
    }

    /// Where in the input the value at that [`path`](Self::path) starts. It is `None` once the document is edited.
    pub fn offset(self) -> Option<usize> {
        match walk_to(self)?.place() {
            Some((parent, position)) => offset_of(self.document, parent, position),
            None => (!self.document.edited).then_some(self.document.span.start),
        }
    }
}

fn walk_to(value: Value<'_>) -> Option<Walk> {
    let mut walk = Walk::new(value.document);
    while !matches!(walk.next(value.document)?, Visit::Done(index) if index == value.index) {}
    Some(walk)
}

fn validate(document: &Document<'_>) -> Result<()> {
    if let Some(message) = refused_tag(document.root()) {
        let error = Error::new(ErrorKind::UnknownTag, message).in_path(Walk::new(document).path(document));
        return Err(if document.edited { error } else { error.at(document.span.start) });
    }
    // Each entry is filled in when its container ends. One that is asked for sooner is of a container that holds
    // itself, so that is what the entries start as.
    let summaries = vec![Summary { hashing: Hashing::Endless, all_names: false }; document.arena.nodes.len()];
    let mut validator =
        Validator { document, release: document.release.spec(), summaries, local_counts: BTreeMap::new() };
    let mut walk = Walk::new(document);
    while let Some(visit) = walk.next(document) {
        if let Visit::Done(index) = visit
            && document.arena.node(index).is_parent()
            && let Err((kind, (position, message))) = validator.tags_and_container(document.value(index))
        {
            walk.point_at(index, position);
            let error = Error::new(kind, message).in_path(walk.path(document));
            return Err(match offset_of(document, index, position) {
                Some(offset) => error.at(offset),
                None => error,
            });
        }
        walk.skip_leaves(document);
    }
    Ok(())
}

/// Why the document's release does not load the tag of this value, if it does not.
fn refused_tag(value: Value<'_>) -> Option<String> {
    let (release, tag) = (value.document.release, Tag::of(value.node()));
    // A new value has no tag of its own until it is written.
    let is_refused = release.spec().refused.contains(&tag) && !value.node().has(mark::NEW);
    is_refused.then(|| format!("{} does not load the tag {}, though other releases do", release.title(), tag.name()))
}

/// Where a child lay in the input. Nodes do not keep their offsets, so a copy of the document gets a node that is no
/// value in the child's place, and the writer fails just there. An integer field has no tag to fail at, so the next
/// value is marked instead, and the integers between are subtracted.
#[cold]
fn offset_of(document: &Document<'_>, parent: u32, position: usize) -> Option<usize> {
    let mut draft = Some(document).filter(|document| !document.edited)?.draft();
    let (node, release) = (draft.arena.node(parent), draft.release.spec());
    let fields = if spec_of(node).kind == Kind::Code { release.layout.fields } else { &[] };
    let ints = fields.iter().skip(position).take_while(|field| field.is_int()).count();
    let marker = draft.arena.push(Node::scalar(release.end as u8, 0));
    *draft.arena.children_mut(node).get_mut(position + ints)? = marker;
    let written = draft.write_as_spelled(&[], &draft.limits).err()?.offset()?;
    (document.span.start + written).checked_sub(ints * usize::from(release.layout.int_width))
}

impl<'d> Validator<'d> {
    fn hashing(&self, index: u32) -> Hashing {
        match self.document.value(index).kind().spec().hashable {
            Hashable::Always => Hashing::Works,
            Hashable::Never => Hashing::Refused,
            Hashable::ByContents => self.summaries[index as usize].hashing,
        }
    }

    fn tags_and_container(&mut self, value: Value<'d>) -> Result<(), (ErrorKind, Fault)> {
        if !self.release.refused.is_empty() {
            for (position, &child) in value.edges().iter().enumerate() {
                if let Some(message) = refused_tag(self.document.value(child)) {
                    return Err((ErrorKind::UnknownTag, (position, message)));
                }
            }
        }
        self.container(value).map_err(|fault| (ErrorKind::Invalid, fault))
    }

    fn container(&mut self, value: Value<'d>) -> Result<(), Fault> {
        let children = match value.edges() {
            // Python drops a last key that has no value, so it does not matter whether that can be hashed.
            children if spec_of(value.node()).shape == Shape::Pairs => children.as_chunks::<2>().0.as_flattened(),
            children => children,
        };
        let hashing = children.iter().map(|&child| self.hashing(child)).max().unwrap_or(Hashing::Works);
        let all_names = children.iter().all(|&child| self.release.takes_as_name(self.document.value(child).kind()));
        self.summaries[value.index as usize] = Summary { hashing, all_names };
        match spec_of(value.node()).shape {
            Shape::Code => self.code(Code(value)),
            Shape::Pairs => self.keys((0..children.len()).step_by(2), children, "key"),
            _ if value.kind().spec().unordered => self.keys(0..children.len(), children, "set member"),
            _ => Ok(()),
        }
    }

    fn keys(&self, mut positions: impl Iterator<Item = usize>, children: &[u32], role: &str) -> Result<(), Fault> {
        positions.find(|&position| self.hashing(children[position]) != Hashing::Works).map_or(Ok(()), |position| {
            let kind = self.document.value(children[position]).kind();
            Err((position, format!("the {role} is an unhashable {kind}")))
        })
    }

    fn code(&mut self, code: Code<'d>) -> Result<(), Fault> {
        for (position, (field, value)) in code.fields().enumerate() {
            self.field(field, value).map_err(|reason| (position, format!("the code field {field} {reason}")))?;
        }
        let layout = self.release.layout;
        let fault = |field, message| Err((layout.position(field).unwrap_or(0), message));
        let (argcount, positional_only) = (code.argcount().unwrap_or(0), code.posonlyargcount().unwrap_or(0));
        if self.release.checks_argument_names && positional_only > argcount {
            return fault(
                Field::Posonlyargcount,
                format!("posonlyargcount is {positional_only}, but argcount is {argcount}"),
            );
        }
        if let (Some(names), Some(kinds)) = (code.localsplusnames(), code.localspluskinds())
            && names.len() != kinds.len()
        {
            let message = format!("localspluskinds has {} bytes for {} localsplusnames", kinds.len(), names.len());
            return fault(Field::Localspluskinds, message);
        }
        let length = code.code().unwrap_or_default().len();
        if self.release.checks_whole_instructions && length % 2 == 1 {
            return fault(Field::Code, format!("the bytecode has {length} bytes, and an instruction has two"));
        }
        let starred = code.flag_names().filter(|name| matches!(*name, "VARARGS" | "VARKEYWORDS")).count();
        let parameters = argcount as u64 + code.kwonlyargcount().unwrap_or(0) as u64 + starred as u64;
        let locals = self.local_count(code);
        if self.release.checks_argument_names && (locals as u64) < parameters {
            return fault(Field::Argcount, format!("the code has {parameters} parameters, but names for {locals}"));
        }
        Ok(())
    }

    fn local_count(&mut self, code: Code<'d>) -> usize {
        const QUICK_TO_COUNT: usize = 256;
        let Some(kinds) = code.get(Field::Localspluskinds) else {
            return code.get(Field::Varnames).map_or(0, |names| names.edges().len());
        };
        let count = || kinds.as_bytes().unwrap_or_default().iter().filter(|&kind| kind & LOCAL_BIT != 0).count();
        if kinds.node().len() <= QUICK_TO_COUNT {
            count()
        } else {
            *self.local_counts.entry(kinds.index).or_insert_with(count)
        }
    }

    fn field(&self, field: Field, value: Value<'d>) -> Result<(), String> {
        let (found, summary) = (value.kind(), self.summaries[value.index as usize]);
        let needs_sign = self.release.checks_signs || !matches!(field, Field::Stacksize | Field::Flags);
        let expected = match field.field_type() {
            FieldType::Count if needs_sign && value.as_i64() < Some(0) => return Err("is negative".into()),
            FieldType::Int | FieldType::Count => Kind::Int,
            FieldType::Bytes => Kind::Bytes,
            FieldType::Name if self.release.takes_as_name(found) => found,
            FieldType::Name => self.release.native_string(),
            FieldType::Names | FieldType::Tuple if self.release.layout.lists && found == Kind::List => Kind::List,
            FieldType::Names | FieldType::Tuple => Kind::Tuple,
        };
        match field.field_type() {
            _ if found != expected => Err(format!("must be of kind {expected}, and is of kind {found}")),
            FieldType::Names if !summary.all_names => Err(format!("must hold only {}", self.release.native_string())),
            FieldType::Tuple if summary.hashing == Hashing::Endless => Err("has a tuple that holds itself".into()),
            _ => Ok(()),
        }
    }
}
