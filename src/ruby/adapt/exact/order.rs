//! The order of a struct's members in exact JSON.
//!
//! Ruby loads a struct only if its members come in the order of its class, and tools such as `jq -S` sort the keys of
//! an object. So the names stand once more in an array, which no tool reorders.

use crate::Result;
use crate::json::{Json, Shape};
use crate::ruby::spec::Kind;
use crate::view::Form;
use alloc::{collections::BTreeMap, vec::Vec};

pub(super) const KEY: &str = "order";

/// The names of some members, if they are the keys of an object and could be reordered.
pub(super) fn describe<'d>(members: &Form<'d>) -> Option<Form<'d>> {
    let Form::Object(entries) = members else { return None };
    (entries.len() > 1).then(|| Form::Array(entries.iter().map(|(name, _)| Form::Text(name.clone())).collect()))
}

/// Puts `fields`, the names and values in turn that were made of `members`, into the `order` that the struct states.
/// A member that it does not list keeps its place, unless the keys have been sorted.
pub(super) fn restore(
    fields: &mut [u32],
    structure: Json<'_>,
    members: Json<'_>,
    order: Option<Json<'_>>,
) -> Result<()> {
    if members.shape() != Shape::Object {
        return Ok(());
    }
    let mut ranks = BTreeMap::new();
    for (rank, name) in order.map(Json::items).transpose()?.into_iter().flatten().enumerate() {
        ranks.insert(name.text()?, rank);
    }
    let names: Vec<&str> = members.entries()?.map(|(name, _)| name).collect();
    let fields = fields.as_chunks_mut::<2>().0;
    let places: Vec<usize> = (0..names.len()).filter(|&place| ranks.contains_key(names[place])).collect();
    if names.len() > 1 && places.len() < names.len() && names.is_sorted() && has_sorted_keys(structure)? {
        let message = "the keys of this struct have been sorted, and Ruby needs its members in the order of its class. \
                       List all their names in that order under the key \"order\"";
        return Err(structure.error(message));
    }
    let mut listed: Vec<_> = places.iter().map(|&place| (ranks[names[place]], fields[place])).collect();
    listed.sort_by_key(|&(rank, _)| rank);
    for (place, (_, field)) in places.into_iter().zip(listed) {
        fields[place] = field;
    }
    Ok(())
}

/// The key `struct` is written before `members`, and sorting puts it after.
fn has_sorted_keys(structure: Json<'_>) -> Result<bool> {
    let mut from_kind = structure.entries()?.skip_while(|&(key, _)| key != Kind::Struct.name());
    Ok(!from_kind.any(|(key, _)| key == super::fields_key(Kind::Struct.tag())))
}
