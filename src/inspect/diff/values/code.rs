//! The part of the walk that meets code objects.
//!
//! One edit in a function shifts the jumps, the indexes and the line numbers of all that follows. So the fields that
//! hold those are not compared as bytes and positions. Where they differ, that is only counted as a shift.

use super::super::align::{self, Items};
use super::super::plan::{By, Place};
use super::super::quote;
use super::super::routines::{self, Pool};
use super::{Side, Walk, path_text};
use crate::view::bytecode::{Role, Routines};
use crate::view::digest::hash;
use crate::view::{Member, Name};
use alloc::{borrow::Cow, format};

/// The aspects of shifts.
const LINES: &str = "lines and columns";
const INDEXES: &str = "indexes and offsets";

/// What comparing the routines of two code objects found.
#[derive(Clone, Copy)]
pub(super) struct Compared<'w> {
    routines: &'w dyn Routines,
    differs: bool,
    line_constants: LineConstants,
}

/// The constants of two code objects that are only their own line numbers.
pub(super) type LineConstants = Option<(u32, u32)>;

impl Side<'_> {
    fn name_digest(&self, index: u32) -> Option<u64> {
        Some(self.survey.digest(self.view.routines()?.name(index)?))
    }

    /// A digest of a code object that leaves out its lines, and has only the names of the code objects in it.
    fn body_digest(&self, index: u32) -> Option<u64> {
        /// Code objects can share a long pool, so only its start is looked at.
        const POOL_ITEMS: usize = 32;
        let routines = self.view.routines().filter(|routines| routines.name(index).is_some())?;
        let of_item = |digest, &item: &u32| hash((digest, self.name_digest(item).unwrap_or(self.survey.digest(item))));
        Some(self.view.members(index).iter().fold(0, |digest, member| match member.name {
            Name::Fixed(name) if routines.role(name) == Role::Lines => digest,
            Name::Fixed(name) if routines.role(name) == Role::Pool => {
                self.view.data(member.value).items().iter().take(POOL_ITEMS).fold(digest, of_item)
            }
            _ => hash((digest, self.survey.digest(member.value))),
        }))
    }

    /// How many bytes of a routine were decoded before, as code objects can share them.
    fn decoded_again(&mut self, routines: &dyn Routines, members: &[Member]) -> usize {
        let is_decoded = |member: &&Member| matches!(member.name, Name::Fixed(name) if !matches!(routines.role(name), Role::Plain | Role::Pool));
        let again = members.iter().filter(is_decoded).filter(|member| self.decoded.set(member.value, true));
        again.map(|member| self.view.data(member.value).weight()).sum()
    }
}

impl<'w> Walk<'w, '_> {
    /// Reports how the bytecode of two values differs, if they have some and are not equal.
    pub(super) fn compare_routines(&mut self, a: u32, b: u32, members: [&[Member]; 2]) -> Option<Compared<'w>> {
        let (left, right) = (self.left.view.routines()?, self.right.view.routines()?);
        if self.left.survey.digest(a) == self.right.survey.digest(b) {
            return None;
        }
        let again = self.left.decoded_again(left, members[0]) + self.right.decoded_again(right, members[1]);
        self.redecode_budget = self.redecode_budget.checked_sub(again)?;
        let old = left.decode(a, &|index| self.left.survey.digest(index))?;
        let new = right.decode(b, &|index| self.right.survey.digest(index))?;
        let path = || path_text(self.name, &self.plan.path, self.left.shortened, self.left.shortened);
        let differs = routines::compare(&*old, &*new, &path, self.report);
        Some(Compared { routines: left, differs, line_constants: old.line_constant().zip(new.line_constant()) })
    }

    /// Deals with a member of two code objects whose routines were compared. False if it still needs comparing.
    pub(super) fn settles_member(&mut self, compared: Compared<'_>, name: &str, a: u32, b: u32) -> bool {
        if self.left.survey.digest(a) == self.right.survey.digest(b) {
            return false;
        }
        match compared.routines.role(name) {
            Role::Plain => return false,
            Role::Pool => {
                self.pools.insert((a, b), compared.line_constants);
                return false;
            }
            Role::Bytecode if compared.differs => {}
            Role::Bytecode => self.report_shift(INDEXES, &format!(".{name}"), a, b),
            Role::Lines => self.report_shift(LINES, &format!(".{name}"), a, b),
        }
        true
    }

    /// Plans the comparison of two tables that instructions index.
    pub(super) fn compare_pools(&mut self, items: Cow<'w, [u32]>, others: Cow<'w, [u32]>, lines: LineConstants) {
        let (left, right) = (&self.left, &self.right);
        let partners = routines::pair_pools(
            &Pool {
                items: Items { count: items.len(), digest: &|at| left.survey.digest(items[at]) },
                name: &|at| left.name_digest(items[at]),
                body: &|at| left.body_digest(items[at]),
            },
            &Pool {
                items: Items { count: others.len(), digest: &|at| right.survey.digest(others[at]) },
                name: &|at| right.name_digest(others[at]),
                body: &|at| right.body_digest(others[at]),
            },
        );
        let path = || path_text(self.name, &self.plan.path, left.shortened, left.shortened);
        if !align::keeps_order(&partners) {
            self.report.shift(INDEXES, || format!("{}: the order differs", path()));
        }
        let shifted_lines = lines.filter(|&(a, b)| left.survey.digest(a) != right.survey.digest(b));
        if let Some((a, b)) = shifted_lines {
            self.report_shift(LINES, "", a, b);
        }
        let count = items.len().max(others.len());
        let children = align::in_report_order(partners, others.len()).map(move |positions| {
            (Place(By::Index, positions.naming_side()), positions.pick(|at| items[at], |at| others[at]))
        });
        let is_shifted_line = move |pair| shifted_lines.is_some_and(|(a, b)| pair == super::Pair::Both(a, b));
        self.plan.add_all(count, children.filter(move |&(_, pair)| !is_shifted_line(pair)));
    }

    fn report_shift(&mut self, aspect: &'static str, step: &str, a: u32, b: u32) {
        let path = || path_text(self.name, &self.plan.path, self.left.shortened, self.left.shortened);
        let change = || quote::change((self.left.view, a), (self.right.view, b));
        self.report.shift(aspect, || format!("{}{step}: {}", path(), change()));
    }
}
