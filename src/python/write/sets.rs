//! The order of a set's members.

use super::writer::Writer;
use crate::Result;
use crate::python::model::{Document, Value, Visit, Walk};
use crate::python::primitive::nodes::Scalar;
use crate::python::spec::{FLAG_BIT, Kind, ReleaseSpec, Slot, mark, spec_of};
use alloc::{vec, vec::Vec};
use core::hash::{Hash, Hasher};
use num_traits::FromPrimitive;
use siphasher::sip::SipHasher13;

/// Sorts each set as CPython does from 3.11 on: by the bytes of each member when it is marshalled alone.
/// Inner sets must come before those that hold them, and every value must have its final tag.
///
/// Of members that are equal in Python, such as `1` and `1.0`, the first one read stays. So the order of a set that
/// has such members is part of its value, and is left alone.
pub(crate) fn sort(
    document: &mut Document<'_>,
    sets: &[u32],
    release: &'static ReleaseSpec,
    flags: bool,
) -> Result<()> {
    let mut digests = Digests::new(document);
    let mut writer = Writer::new(&document.arena, release, &document.limits, 0);
    // Members may share one large value, which each member's bytes then repeat. So what is written beyond twice the
    // document's size is held to the limit on output.
    let (unshared, mut written) = (document.arena.size_in_bytes() as u64 * 2, 0u64);
    for &set in sets {
        if digests.has_equal_members(document, set) {
            continue;
        }
        let (arena, members) = (&document.arena, document.value(set).edges());
        writer.out.clear();
        let mut order = Vec::with_capacity(members.len());
        for member in members {
            let (node, start, slots_before) = (arena.node(*member), writer.out.len(), writer.slots_taken);
            // CPython holds a reference to the member while it makes the key, which flags the member there.
            let adds_flag = flags && spec_of(node).slot != Slot::Never && !node.has(mark::FLAG);
            writer.slots_taken += u32::from(adds_flag);
            writer.value(arena, *member, slots_before, &[])?;
            if let Some(tag) = writer.out.written().get_mut(start).filter(|_| adds_flag) {
                *tag |= FLAG_BIT;
            }
            written += (writer.out.len() - start) as u64;
            document.limits.check_output(written.saturating_sub(unshared))?;
            order.push((start..writer.out.len(), *member));
        }
        let keys = &*writer.out.written();
        order.sort_by_key(|(key, _)| keys.get(key.clone()));
        let node = document.arena.node(set);
        for (place, (_, member)) in document.arena.children_mut(node).iter_mut().zip(order) {
            *place = member;
        }
    }
    Ok(())
}

/// Digests that are the same for values that are equal in Python.
pub(crate) struct Digests {
    walk: Walk,
    known: Vec<u64>,
}

impl Digests {
    pub(crate) fn new(document: &Document<'_>) -> Self {
        Self { walk: Walk::new(document), known: vec![0; document.arena.nodes.len()] }
    }

    pub(crate) fn has_equal_members(&mut self, document: &Document<'_>, set: u32) -> bool {
        self.walk.restart(set);
        while let Some(visit) = self.walk.next(document) {
            if let Visit::Done(index) = visit {
                self.known[index as usize] = self.digest(document.value(index));
            }
        }
        self.of_children(document.value(set), true).windows(2).any(|pair| pair[0] == pair[1])
    }

    fn of_children(&self, value: Value<'_>, sorted: bool) -> Vec<u64> {
        let mut digests: Vec<u64> = value.edges().iter().map(|&child| self.known[child as usize]).collect();
        if sorted {
            digests.sort_unstable();
        }
        digests
    }

    fn digest(&self, value: Value<'_>) -> u64 {
        let (mut hasher, kind) = (SipHasher13::new(), value.kind());
        let mut number = |real: f64, imaginary: f64| match crate::BigInt::from_f64(real) {
            _ if real.is_nan() || imaginary.is_nan() => value.index.hash(&mut hasher),
            Some(whole) if real % 1.0 == 0.0 && imaginary == 0.0 => (Kind::Int, whole).hash(&mut hasher),
            // Adding zero turns -0.0 into 0.0.
            _ => (Kind::Float, (real + 0.0).to_bits(), (imaginary + 0.0).to_bits()).hash(&mut hasher),
        };
        match value.scalar() {
            Some(Scalar::Bool(truth)) => number(u8::from(truth).into(), 0.0),
            Some(Scalar::Float(real)) => number(real, 0.0),
            Some(Scalar::Complex(real, imaginary)) => number(real, imaginary),
            Some(Scalar::Int(_) | Scalar::Big(_)) => (kind, value.as_bigint().unwrap_or_default()).hash(&mut hasher),
            // Python 2 has 'a' == u'a'.
            Some(Scalar::Bytes(bytes)) => {
                (value.document.release.spec().native_string() == kind, bytes).hash(&mut hasher)
            }
            Some(Scalar::Text(text)) => (true, text).hash(&mut hasher),
            Some(Scalar::None | Scalar::Constant(_)) => kind.hash(&mut hasher),
            None => (kind, self.of_children(value, kind.spec().unordered)).hash(&mut hasher),
        }
        hasher.finish()
    }
}
