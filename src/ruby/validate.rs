//! What parses here, but no MRI loads; and what no MRI writes, and would hide a value.

use crate::ruby::model::{Document, Value};
use crate::ruby::primitive::encoding::{US_ASCII, UTF_8};
use crate::ruby::primitive::time;
use crate::ruby::spec::{ENCODING_FLAG, ENCODING_NAME, KEYWORDS_FLAG, Kind, Shape, Tag};
use crate::ruby::write;
use crate::wire::Reachable;
use crate::{Error, ErrorKind, Result};
use alloc::{format, string::String};

/// Fails at the first fault in the order written. `path_to` names the place of a value.
pub(crate) fn validate(document: &Document<'_>, path_to: impl FnOnce(Value<'_>) -> String) -> Result<()> {
    let (arena, cores) = (&document.arena, document.cores());
    let held = Reachable::new(arena, &document.root, |node| arena.children(node));
    let mut held = held.filter(|&index| cores.get(index as usize) == Some(&false));
    let message = |index| match fault(document, index) {
        Some(what) => Some(format!("Ruby refuses {what}")),
        None => hiding_place(Value { document, index }).map(|place| {
            format!("no Ruby writes instance variables or modules on {place}, where they can hide an object")
        }),
    };
    let Some((index, message)) = held.find_map(|index| Some((index, message(index)?))) else { return Ok(()) };
    let path = path_to(Value::new(document, index));
    let error = Error::new(ErrorKind::Invalid, message).in_path(path);
    Err(write::offset_of(document, index).into_iter().fold(error, Error::at))
}

fn fault(document: &Document<'_>, index: u32) -> Option<String> {
    // The wrappers of a link act on its target.
    let (spelled, value) = (Value { document, index }, Value::new(document, index));
    let arena = &document.arena;
    let mut inside = spelled.tag();
    for &wrapper in spelled.wrappers().iter().rev() {
        let (tag, children) = (Tag::of(arena.node(wrapper)), arena.children(arena.node(wrapper)));
        let fault = match tag {
            Tag::Ivar => ivars_fault(value, inside, children.as_chunks().0),
            _ => wrapper_fault(value, tag).or_else(|| name_fault(value.child(*children.first()?))),
        };
        if fault.is_some() {
            return fault;
        }
        inside = tag;
    }
    match spelled.tag().shape() {
        Shape::Symbol => symbol_fault(value),
        Shape::Bytes if !matches!(value.kind(), Kind::String | Kind::Float) => name_fault(value),
        Shape::ClassBytes if value.is_of_class_time() => {
            time::split(value.as_bytes()?).is_none().then(|| "a Time whose bytes end too soon".into())
        }
        Shape::ClassFields | Shape::ClassBytes | Shape::ClassValue => {
            let (&class, fields) = value.edges().split_first()?;
            let mut ivars = fields.as_chunks().0.iter().filter(|_| value.kind() == Kind::Object);
            name_fault(value.child(class)).or_else(|| ivars.find_map(|field| field_fault(value, field)))
        }
        _ => None,
    }
}

/// The part of a value, as it is spelled, that has wrappers which the accessors do not lead to.
fn hiding_place(spelled: Value<'_>) -> Option<&'static str> {
    let arena = &spelled.document.arena;
    let wrappers = spelled.wrappers().iter().map(|&wrapper| arena.children(arena.node(wrapper)));
    if spelled.tag().is_link() {
        return wrappers.flatten().next().map(|_| "a link");
    }
    let (class, fields) = match spelled.tag().shape() {
        Shape::ClassFields => spelled.edges().split_at_checked(1)?,
        Shape::ClassBytes | Shape::ClassValue => (spelled.edges().get(..1)?, &[][..]),
        _ => Default::default(),
    };
    let names = wrappers.chain([class, fields]).flat_map(|children| children.iter().step_by(2));
    let encodings = spelled.wrapper_fields().filter(|field| spelled.is_spelling(field)).map(|[_, name]| name);
    names.chain(encodings).any(|&name| !spelled.child(name).is_undecorated()).then_some("a name")
}

fn symbol_fault(symbol: Value<'_>) -> Option<String> {
    let is_broken = match symbol.encoding()? {
        UTF_8 => symbol.as_str().is_none(),
        US_ASCII => !symbol.payload().is_ascii(),
        _ => false,
    };
    is_broken.then(|| format!("a symbol that is not valid {}", symbol.encoding().unwrap_or_default()))
}

fn name_fault(name: Value<'_>) -> Option<String> {
    matches!(name.payload(), [] | [b'#', ..]).then(|| "a class or a module without a name".into())
}

fn wrapper_fault(value: Value<'_>, tag: Tag) -> Option<String> {
    let kind = value.kind();
    match (tag, kind) {
        (Tag::Extended, Kind::Integer | Kind::Float | Kind::Symbol) => Some(format!("to extend this {kind}")),
        (Tag::UserClass, Kind::Nil | Kind::Bool | Kind::Integer | Kind::Float | Kind::Symbol)
        | (Tag::UserClass, Kind::Object | Kind::Class) => Some(format!("a USER_CLASS around this {kind}")),
        _ => None,
    }
}

/// `inside` is the tag that follows the `IVAR`.
fn ivars_fault(value: Value<'_>, inside: Tag, fields: &[[u32; 2]]) -> Option<String> {
    let takes_them = match (value.kind(), fields) {
        _ if inside == Tag::Symbol => true,
        _ if inside == Tag::ModuleOld => false,
        (_, []) => true,
        // From Ruby 4.0 on, a name can have an encoding.
        (Kind::Class | Kind::Module, [field]) => inside == value.tag() && value.encoding_in(field).is_some(),
        // Ruby 1.9 writes those of floats and bignums, which later Rubies freeze.
        (Kind::Integer | Kind::Float, _) => value.tag().index().is_some(),
        (Kind::Nil | Kind::Bool | Kind::Symbol, _) => false,
        (kind, _) => !matches!(kind, Kind::Class | Kind::Module | Kind::ClassOrModule),
    };
    if !takes_them {
        return Some(format!("instance variables on this {}", value.kind()));
    }
    fields.iter().find_map(|field| field_fault(value, field))
}

fn field_fault(owner: Value<'_>, &[name, value]: &[u32; 2]) -> Option<String> {
    let (kind, given) = (owner.kind(), owner.child(value).kind());
    let names_encoding = owner.is_name(name, ENCODING_NAME);
    if names_encoding && given != Kind::String {
        Some(format!("an encoding whose name is no string but of the kind {given}"))
    } else if (names_encoding || (owner.is_name(name, ENCODING_FLAG) && given == Kind::Bool))
        && owner.as_bytes().is_none()
        // Ruby 1.9 writes the encoding of a string whose class has `marshal_dump`.
        && kind != Kind::UserMarshal
    {
        Some(format!("an encoding on this {kind}"))
    } else {
        let is_misplaced = owner.is_name(name, KEYWORDS_FLAG) && !matches!(kind, Kind::Hash | Kind::Symbol);
        is_misplaced.then(|| format!("the ruby2_keywords flag on this {kind}"))
    }
}
