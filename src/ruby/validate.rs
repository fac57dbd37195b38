//! What parses here, but Ruby refuses to load whichever classes exist; and what no Ruby writes, and could hide a value.

use crate::ruby::model::{Document, TimeIvars, Value};
use crate::ruby::primitive::{encoding, regexp, time};
use crate::ruby::spec::{COMPLEX_CLASS, ENCODING_FLAG, ENCODING_NAME, KEYWORDS_FLAG, RATIONAL_CLASS};
use crate::ruby::spec::{Kind, MINUS, PLUS, Shape, Tag};
use crate::ruby::write;
use crate::wire::Reachable;
use crate::{Error, ErrorKind, Result};
use alloc::{format, string::String, vec, vec::Vec};

/// A name can be long and shared by many values, so no more of it than this is looked at for each.
const LONGEST_NAME: usize = 256;

/// Fails at the first fault. `path_to` names the place of a value.
pub(crate) fn validate(document: &Document<'_>, path_to: impl FnOnce(Value<'_>) -> String) -> Result<()> {
    let Some((index, message)) = first_fault(document) else { return Ok(()) };
    let error = Error::new(ErrorKind::Invalid, message).in_path(path_to(Value::new(document, index)));
    Err(write::offset_of(document, index).into_iter().fold(error, Error::at))
}

fn first_fault(document: &Document<'_>) -> Option<(u32, String)> {
    let (arena, cores) = (&document.arena, document.cores());
    let mut may_link_early = false;
    for index in Reachable::new(arena, &document.root, |node| arena.children(node)) {
        if cores.get(index as usize) != Some(&false) {
            continue;
        }
        let spelled = Value { document, index };
        if let Some(what) = fault(document, index) {
            return Some((index, format!("Ruby refuses {what}")));
        } else if let Some(what) = never_written(spelled) {
            return Some((index, format!("no Ruby writes {what}")));
        }
        may_link_early |= source_ivars(spelled).iter().any(|&child| arena.node(child).is_parent());
    }
    let regexp = may_link_early.then(|| regexp_linked_early(document))??;
    Some((regexp, "Ruby refuses a link to a regexp from its own instance variables".into()))
}

/// For a regexp, the fields of the `IVAR` directly around it. Ruby reads them before it makes the regexp, since they
/// give the source its encoding, and until then a link to the regexp is a "bad link".
fn source_ivars(value: Value<'_>) -> &[u32] {
    let arena = &value.document.arena;
    let innermost = value.wrappers().last().map(|&wrapper| arena.node(wrapper));
    let ivar = innermost.filter(|&wrapper| Tag::of(wrapper) == Tag::Ivar && value.kind() == Kind::Regexp);
    ivar.map_or(&[], |ivar| arena.children(ivar))
}

/// A regexp that is met again while its [`source_ivars`] are read. That depends on where each value is met first, so
/// this goes through the document in the order of its bytes.
fn regexp_linked_early(document: &Document<'_>) -> Option<u32> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        Unseen,
        Reserved,
        Made,
    }
    enum Step {
        Visit(u32),
        Make(u32),
    }
    let arena = &document.arena;
    let mut states = vec![State::Unseen; arena.nodes.len()];
    let mut steps = vec![Step::Visit(document.root)];
    while let Some(step) = steps.pop() {
        let index = match step {
            Step::Make(regexp) => {
                *states.get_mut(regexp as usize)? = State::Made;
                continue;
            }
            Step::Visit(index) => index,
        };
        let (value, state) = (Value { document, index }, states.get_mut(index as usize)?);
        match *state {
            State::Made => continue,
            State::Reserved => return Some(index),
            State::Unseen => *state = State::Made,
        }
        // The last step is done first. The bytes have the core, and then the wrappers' fields from the innermost out.
        let visit = |&child: &u32| Step::Visit(child);
        let early = source_ivars(value);
        let wrappers = &value.wrappers()[..value.wrappers().len() - usize::from(!early.is_empty())];
        steps.extend(wrappers.iter().map(visit));
        if !early.is_empty() {
            *state = State::Reserved;
            steps.push(Step::Make(index));
        }
        steps.extend(value.edges().iter().chain(early).rev().map(visit));
    }
    None
}

/// What Ruby refuses in the node `index` and its wrappers.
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
        Shape::BytesOptions => {
            let fault = regexp::fault(value.payload(), value.regexp_options()?, source_encoding(value))?;
            Some(format!("a regexp {fault}"))
        }
        Shape::ClassFields if value.kind() == Kind::Struct && repeats_a_member(value) => {
            Some("a struct that has one member twice".into())
        }
        Shape::Bytes if !matches!(value.kind(), Kind::String | Kind::Float) => {
            name_fault(value).or_else(|| symbol_fault(value))
        }
        Shape::ClassBytes if value.is_of_class_time() => time_fault(value).map(|what| format!("a Time {what}")),
        Shape::ClassFields | Shape::ClassBytes | Shape::ClassValue => {
            let (&class, fields) = value.edges().split_first()?;
            let mut ivars = fields.as_chunks().0.iter().filter(|_| value.kind() == Kind::Object);
            name_fault(value.child(class))
                .or_else(|| ivars.find_map(|field| field_fault(value, field)))
                .or_else(|| number_fault(value))
        }
        _ => None,
    }
}

/// The encoding in which Ruby compiles a regexp. One that an outer wrapper gives comes too late.
fn source_encoding(regexp: Value<'_>) -> &str {
    let mut fields = source_ivars(regexp).as_chunks().0.iter().rev();
    fields.find_map(|field| regexp.encoding_in(field)).unwrap_or(encoding::BINARY)
}

fn time_fault(value: Value<'_>) -> Option<&'static str> {
    let bytes = value.as_bytes()?;
    if time::split(bytes).is_none() {
        return Some("whose bytes end too soon");
    }
    // Ruby ignores the instance variables of the oldest form, and takes `nil` for one that is absent.
    let ivars = time::has_fields(bytes).then(|| TimeIvars::of(value))?;
    let kind = |ivar: Option<Value<'_>>| ivar.map_or(Kind::Nil, Value::kind);
    // An object may convert itself, so only the values of Ruby's own classes are judged.
    let is_no_number =
        |kind| matches!(kind, Kind::Nil | Kind::Bool | Kind::String | Kind::Symbol | Kind::Array | Kind::Hash);
    let (numerator, denominator) = (kind(ivars.nano_numerator), kind(ivars.nano_denominator));
    if numerator == Kind::Nil {
        let is_no_string = matches!(
            kind(ivars.submicro),
            Kind::Bool | Kind::Integer | Kind::Float | Kind::Symbol | Kind::Array | Kind::Hash
        );
        return is_no_string.then_some("whose submicro is no string");
    }
    let divides_by_zero = ivars.nanoseconds().is_some_and(|(_, denominator)| denominator.bits() == 0);
    (is_no_number(numerator) || is_no_number(denominator) || divides_by_zero)
        .then_some("whose nanoseconds are no fraction")
}

/// Every Ruby has `Rational` and `Complex`, and each dumps an array of two numbers.
fn number_fault(value: Value<'_>) -> Option<String> {
    let (dump, class) = (value.dumped().filter(|_| value.kind() == Kind::UserMarshal)?, value.class()?.payload());
    let name = [RATIONAL_CLASS, COMPLEX_CLASS].into_iter().find(|name| name.as_bytes() == class)?;
    // What `_load` makes can be of any class, and an object may be a number of the program's own.
    let is_object = |kind| matches!(kind, Kind::UserDefined | Kind::UserMarshal | Kind::Object | Kind::Data);
    let is_no_integer = |part: Value<'_>| part.kind() != Kind::Integer && !is_object(part.kind());
    let what = match dump.items() {
        _ if dump.kind() == Kind::UserDefined => return None,
        Some(mut parts) if parts.len() == 2 && name == RATIONAL_CLASS => match dump.at(1)?.as_i64() {
            _ if parts.any(is_no_integer) => "whose parts are no integers",
            Some(0) => "whose denominator is zero",
            _ => return None,
        },
        Some(parts) if parts.len() == 2 => return None,
        _ => "that is no array of two parts",
    };
    Some(format!("a {name} {what}"))
}

/// No class of structs can have two members of one name.
fn repeats_a_member(structure: Value<'_>) -> bool {
    let names = structure.entries().into_iter().flatten().map(|(name, _)| name);
    let mut names: Vec<_> = names
        .filter(|name| name.wrappers().is_empty() && name.payload().len() <= LONGEST_NAME)
        .map(Value::payload)
        .collect();
    names.sort_unstable();
    names.windows(2).any(|pair| pair[0] == pair[1])
}

/// What some Ruby loads, but none writes.
fn never_written(spelled: Value<'_>) -> Option<String> {
    let core = spelled.core();
    if spelled.tag().shape() == Shape::Magnitude && !core.is_scalar() && ![PLUS, MINUS].contains(&core.marks) {
        return Some("a bignum whose sign is neither + nor -, and Ruby 4.0 refuses it".into());
    }
    hiding_place(spelled)
        .map(|place| format!("instance variables or modules on {place}, where they can hide an object"))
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

/// Ruby makes a symbol of the name of a class too.
fn symbol_fault(symbol: Value<'_>) -> Option<String> {
    let name = symbol.encoding()?;
    encoding::is_broken(symbol.payload(), name).then(|| format!("a symbol that is not valid {name}"))
}

/// The name of an anonymous class starts with `#`.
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

/// What Ruby refuses in the fields of one `IVAR`. `inside` is the tag that follows that of the `IVAR`.
fn ivars_fault(value: Value<'_>, inside: Tag, fields: &[[u32; 2]]) -> Option<String> {
    let takes_them = match (value.kind(), fields) {
        _ if inside == Tag::Symbol => true,
        _ if inside == Tag::ModuleOld => false,
        (_, []) => true,
        // From Ruby 4.0 on, a name can have an encoding.
        (Kind::Class | Kind::Module, [field]) => inside == value.tag() && value.encoding_in(field).is_some(),
        // These are frozen. Floats and bignums were not before Ruby 2.0.
        (Kind::Nil | Kind::Bool | Kind::Symbol | Kind::Integer | Kind::Float, _) => false,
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
    let text = owner.child(value).payload();
    // With a name that it does not know, Ruby takes the field for an ordinary instance variable.
    let is_known = || {
        encoding::name(text)
            .and_then(encoding::canonical)
            .is_some_and(|name| name == encoding::BINARY || encoding::find(name).is_some())
    };
    if names_encoding && given != Kind::String {
        Some(format!("an encoding whose name is no string but of the kind {given}"))
    } else if names_encoding && text.iter().take(LONGEST_NAME).any(|&byte| byte == 0) {
        Some("an encoding whose name has a NUL".into())
    } else if (names_encoding && is_known() || (owner.is_name(name, ENCODING_FLAG) && given == Kind::Bool))
        && owner.as_bytes().is_none()
        // An object with `marshal_dump` takes an encoding if its class inherits from String.
        && kind != Kind::UserMarshal
    {
        Some(format!("an encoding on this {kind}"))
    } else {
        let is_misplaced = owner.is_name(name, KEYWORDS_FLAG) && !matches!(kind, Kind::Hash | Kind::Symbol);
        is_misplaced.then(|| format!("the ruby2_keywords flag on this {kind}"))
    }
}
