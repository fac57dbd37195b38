//! JSON pointers (RFC 6901) into a document, over the shape that it has in plain JSON.

use super::plain::{self, Record};
use super::{Data, Form, View};
use alloc::{borrow::Cow, string::String, vec::Vec};

/// The value that `pointer` names, counted from `root`.
pub(crate) fn follow(view: &dyn View, root: u32, pointer: &str) -> Option<u32> {
    let mut tokens = pointer.split('/');
    if !tokens.next()?.is_empty() {
        return None;
    }
    let mut place = Form::Child(root);
    for token in tokens {
        place = step(view, place, &unescaped(token)?)?;
    }
    // Some places in the JSON hold no value of the document, such as the `real` of a complex number.
    if let Form::Child(index) = place { Some(index) } else { None }
}

/// What lies under `token` in a piece of the JSON.
fn step<'d>(view: &'d dyn View, place: Form<'d>, token: &str) -> Option<Form<'d>> {
    match place {
        Form::Child(index) => step_into_value(view, index, token),
        Form::Object(entries) => entries.into_iter().find(|(key, _)| key == token).map(|(_, form)| form),
        Form::Array(items) => items.into_iter().nth(position(token)?),
        Form::Children(items) => items.get(position(token)?).copied().map(Form::Child),
        Form::Pairs(entries) => Some(Form::Children(Vec::from(entries.chunks_exact(2).nth(position(token)?)?).into())),
        _ => None,
    }
}

/// The form of a value would do for all, but that of an object has a copy of each key, and those of numbers lead
/// nowhere and may be large.
fn step_into_value<'d>(view: &'d dyn View, index: u32, token: &str) -> Option<Form<'d>> {
    if let Some(form) = view.plain(index) {
        return step(view, form, token);
    }
    match view.data(index) {
        Data::Map(entries) if plain::is_object(view, &entries) => {
            let is_named = |entry: &&[u32]| plain::key(view, entry[0]).is_some_and(|key| key == token);
            entries.chunks_exact(2).find(is_named).map(|entry| Form::Child(entry[1]))
        }
        Data::Record => {
            let record = Record::of(view, index);
            let mut fields = (0..).map_while(|position| record.field(position));
            fields.find(|(key, _)| key.text(view) == token).map(|(_, value)| Form::Child(value))
        }
        Data::BigInt(_) | Data::Floats(_) | Data::Ints(_) => None,
        _ => step(view, plain::form(view, index), token),
    }
}

/// A token with `~1` as `/` and `~0` as `~`. Any other `~` makes the pointer invalid.
fn unescaped(token: &str) -> Option<Cow<'_, str>> {
    let Some((start, rest)) = token.split_once('~') else { return Some(token.into()) };
    let mut text = String::from(start);
    for piece in rest.split('~') {
        let (code, after) = piece.split_at_checked(1)?;
        text.push(match code {
            "0" => '~',
            "1" => '/',
            _ => return None,
        });
        text.push_str(after);
    }
    Some(text.into())
}

/// An index into an array, which has no sign and no leading zero.
fn position(token: &str) -> Option<usize> {
    let is_canonical = token == "0" || !token.starts_with(['0', '+']);
    token.parse().ok().filter(|_| is_canonical)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_are_undone_once() {
        for (token, text) in [("a", "a"), ("a~1b", "a/b"), ("m~0n", "m~n"), ("~01", "~1"), ("~0~1é", "~/é")] {
            assert_eq!(unescaped(token).as_deref(), Some(text));
        }
        for token in ["~", "a~2", "~~0", "~é"] {
            assert_eq!(unescaped(token), None);
        }
    }

    #[test]
    fn an_index_has_one_spelling() {
        assert_eq!([position("0"), position("10")], [Some(0), Some(10)]);
        for token in ["", "-", "-1", "+1", "01", "1.0", " 1", "99999999999999999999999"] {
            assert_eq!(position(token), None);
        }
    }
}
