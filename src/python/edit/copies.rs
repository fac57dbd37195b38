//! Gives each use of a shared code object a copy of its own.
//!
//! Some compilers share equal code objects, and tools that rebuild code part them again. Distinct ones must not be
//! merged, so copying is the only way to one form for both.

use crate::python::model::{Document, Value, Visit, Walk};
use crate::python::spec::{Hashable, Kind};
use alloc::{vec, vec::Vec};

/// If each level of nesting shares the next, the number of copies doubles with each. So none is made if together
/// they would have more children than this.
const MOST_CHILDREN: u32 = 1 << 16;

pub(crate) fn part_shared_code(document: &mut Document<'_>) {
    // For a code object, or an immutable container of one, the children that a copy takes. 0 for any other value.
    let mut costs = vec![0u32; document.arena.nodes.len()];
    let (mut walk, mut cyclic) = (Walk::new(document), hashbrown::HashSet::new());
    let (mut repeats, mut total) = (Vec::new(), 0u32);
    while let Some(visit) = walk.next(document) {
        match visit {
            Visit::Cycle(index) => drop(cyclic.insert(index)),
            Visit::Done(index) if !cyclic.contains(&index) => {
                costs[index as usize] = cost(document.value(index), &costs);
            }
            Visit::Again(index) if costs[index as usize] > 0 => {
                total = total.saturating_add(costs[index as usize]);
                if total > MOST_CHILDREN {
                    return;
                }
                repeats.extend(walk.place());
            }
            Visit::Done(_) | Visit::Again(_) => {}
        }
        walk.skip_leaves(document);
    }
    let arena = &mut document.arena;
    while let Some((parent, position)) = repeats.pop() {
        let old = arena.node(arena.children(arena.node(parent))[position]);
        let children = arena.children(old).to_vec();
        let copy = arena.with_children(old.tag, &children).marked(old.marks);
        let copy = arena.push(copy);
        arena.children_mut(arena.node(parent))[position] = copy;
        // A child past the end of `costs` was made in this loop, so it holds code.
        let holds_code = |child: u32| costs.get(child as usize).is_none_or(|&cost| cost > 0);
        repeats.extend((0..children.len()).filter(|&at| holds_code(children[at])).map(|at| (copy, at)));
    }
}

fn cost(value: Value<'_>, costs: &[u32]) -> u32 {
    let within = value.edges().iter().map(|&child| costs[child as usize]).fold(0, u32::saturating_add);
    let is_copied = value.kind() == Kind::Code || within > 0 && value.kind().spec().hashable != Hashable::Never;
    if is_copied { within.saturating_add(value.edges().len() as u32) } else { 0 }
}
