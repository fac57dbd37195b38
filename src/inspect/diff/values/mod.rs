//! Walks two values side by side. Throughout, `a` is the index of a value on the left and `b` of one on the right.

mod code;

use super::align::{self, Items, Partners};
use super::plan::{By, Child, Pair, Path, Place, Plan};
use super::quote::{self, Shortened};
use super::report::{Change, Report};
use crate::view::children::{cells, ordered_member_count};
use crate::view::digest::Survey;
use crate::view::expansion::VALUE_COST;
use crate::view::table::{Classes, Table};
use crate::view::tree::preview;
use crate::view::{Data, Name, View};
use crate::wire::path::join;
use alloc::{borrow::Cow, format, string::String, string::ToString};
use core::mem::discriminant;
use hashbrown::{HashMap, HashSet};

/// The longest run of inserted or removed items that is recognised in a linked list.
const LOOKAHEAD: usize = 16;
/// After looking ahead in vain this often, the lists have little in common and are paired by position.
const MOST_VAIN_LOOKS: usize = 1 << 16;
/// Each shared value on the left could meet each on the right, which would take quadratic time. This is the work, in
/// values, that may go into comparing a value again with another partner. After that, a difference is reported
/// where the two part, without looking inside.
const REVISIT_BUDGET: usize = 1 << 22;
/// How many bytes of bytecode may be decoded again for code objects that share them. After that it is compared as bytes.
const REDECODE_BUDGET: usize = 1 << 18;
/// Two values that hold more bytes than this are, like containers, compared once however often they are shared.
const HEAVY: usize = 1024;

/// Reports how two values differ. Each comes with its view, and `name` is the root of their paths.
pub(super) fn compare(name: &str, left: (&dyn View, u32), right: (&dyn View, u32), report: &mut Report<'_>) {
    let shortened = (Shortened::new(left.0), Shortened::new(right.0));
    let mut walk = Walk {
        name,
        left: Side::new(left, &shortened.0),
        right: Side::new(right, &shortened.1),
        taken_as_equal: Classes::default(),
        known_to_differ: HashSet::new(),
        revisit_budget: REVISIT_BUDGET,
        redecode_budget: REDECODE_BUDGET,
        pools: HashMap::new(),
        vain_looks: 0,
        plan: Plan::default(),
        report,
    };
    walk.compare(left.1, right.1);
    while let Some(pair) = walk.next() {
        match pair {
            Pair::Both(a, b) => walk.compare(a, b),
            Pair::Left(a) => walk.report_lone(Change::Removed, &shortened.0, a),
            Pair::Right(b) => walk.report_lone(Change::Added, &shortened.1, b),
        }
    }
}

/// One of the two documents.
struct Side<'v> {
    view: &'v dyn View,
    shortened: &'v dyn View,
    survey: Survey,
    /// How often each value was compared, saturating.
    visits: Table<u8>,
    /// The byte strings that were decoded as part of a routine.
    decoded: Table<bool>,
}

/// The digests of the next two items of a linked list. One equal item may be chance, but two are taken as the place
/// where the lists agree again.
type NextTwo = [Option<u64>; 2];

impl<'v> Side<'v> {
    fn new((view, root): (&'v dyn View, u32), shortened: &'v dyn View) -> Self {
        Self { view, shortened, survey: Survey::new(view, root), visits: Table::default(), decoded: Table::default() }
    }

    /// Counts a comparison, and tells whether the value had one before.
    fn visit(&mut self, index: u32) -> bool {
        self.visits.set(index, self.visits.get(index).saturating_add(1)) > 0
    }

    /// Takes back a visit, for a value that will get another partner instead.
    fn undo_visit(&mut self, index: u32) {
        self.visits.set(index, self.visits.get(index).saturating_sub(1));
    }

    fn class_digest(&self, index: u32) -> Option<u64> {
        self.view.class(index).map(|class| self.survey.digest(class))
    }

    fn next_two(&self, cell: u32) -> NextTwo {
        let mut heads = cells(self.view, cell).map(|(_, head)| self.survey.digest(head));
        [heads.next(), heads.next()]
    }

    /// How many cells must be skipped for the list to go on with `wanted`.
    fn distance_to(&self, cell: u32, wanted: NextTwo) -> Option<usize> {
        let mut heads = cells(self.view, cell).map(|(_, head)| self.survey.digest(head)).peekable();
        let windows = core::iter::from_fn(|| Some([Some(heads.next()?), heads.peek().copied()]));
        windows.take(LOOKAHEAD).position(|next_two| next_two == wanted)
    }
}

struct Walk<'w, 'o> {
    name: &'w str,
    left: Side<'w>,
    right: Side<'w>,
    /// Pairs of equal digests that were compared, and all that follow from them. This is what ends a cycle.
    taken_as_equal: Classes,
    /// Containers and heavy values of different digests that were compared.
    known_to_differ: HashSet<(u32, u32)>,
    revisit_budget: usize,
    redecode_budget: usize,
    /// The tables of constants or names that are planned to be compared.
    pools: HashMap<(u32, u32), code::LineConstants>,
    vain_looks: usize,
    plan: Plan<'w>,
    report: &'w mut Report<'o>,
}

/// The path as text. Its keys and names are those of the left side, but for the last step, which may lead to
/// something that only the right side has.
fn path_text(name: &str, path: &Path, left: &dyn View, last: &dyn View) -> String {
    join(name, path.len(), |level| path.step(level).text(if level + 1 == path.len() { last } else { left }))
}

/// Pairs entries of `width` values each by their first ones.
fn align_entries(
    how: fn(Items<'_>, Items<'_>) -> Partners,
    (left, entries): (&Survey, &[u32]),
    (right, others): (&Survey, &[u32]),
    width: usize,
) -> Partners {
    how(
        Items { count: entries.len() / width, digest: &|at| left.digest(entries[at * width]) },
        Items { count: others.len() / width, digest: &|at| right.digest(others[at * width]) },
    )
}

/// The items of two sequences, paired.
fn paired_items<'w>(
    (left, items): (&Survey, Cow<'w, [u32]>),
    (right, others): (&Survey, Cow<'w, [u32]>),
) -> impl Iterator<Item = Child> + use<'w> {
    let partners = align_entries(align::ordered, (left, &items), (right, &others), 1);
    align::in_report_order(partners, others.len()).map(move |positions| {
        (Place(By::Index, positions.naming_side()), positions.pick(|at| items[at], |at| others[at]))
    })
}

impl<'w> Walk<'w, '_> {
    fn next(&mut self) -> Option<Pair> {
        let (left, right) = (&self.left, &self.right);
        self.plan.next(|a, b| {
            let (items, others) = (left.view.data(a).into_items(), right.view.data(b).into_items());
            paired_items((&left.survey, items), (&right.survey, others))
        })
    }

    /// Compares two values, unless they were compared before.
    fn compare(&mut self, a: u32, b: u32) {
        let (left_was_visited, right_was_visited) = (self.left.visit(a), self.right.visit(b));
        let is_revisit = left_was_visited || right_was_visited;
        // Only a pair that can come again is remembered, as remembering all would cost more than their bytes allow.
        let may_recur = is_revisit || self.left.survey.is_shared(a) || self.right.survey.is_shared(b);

        // Values of equal digests are still looked into, for their spelling and for what a cycle hides from a digest.
        if self.left.survey.digest(a) == self.right.survey.digest(b) {
            // Python shares its small integers, which says nothing.
            let can_be_shared = |view: &dyn View| view.has_identity(a) && !matches!(view.data(a), Data::Int(_));
            if left_was_visited != right_was_visited && can_be_shared(self.left.view) {
                self.report_spelling("sharing", if left_was_visited { "shared -> a copy" } else { "a copy -> shared" });
            }
            if !may_recur || self.taken_as_equal.join(a, b) {
                self.look_inside(a, b);
            }
        } else if self.known_to_differ.contains(&(a, b)) {
            // The difference was reported where the two first met.
        } else if is_revisit && self.revisit_budget == 0 {
            self.report_change(|| "differs".into());
        } else {
            let (children, weight) = self.look_inside(a, b);
            if may_recur && (children > 0 || weight > HEAVY) {
                self.known_to_differ.insert((a, b));
            }
            if is_revisit {
                let work = 1 + children + weight / VALUE_COST as usize;
                self.revisit_budget = self.revisit_budget.saturating_sub(work);
            }
        }
    }

    /// Reports how the two values themselves differ, and plans the comparison of their children. Gives about how
    /// many children that is, and how many bytes the two hold.
    fn look_inside(&mut self, a: u32, b: u32) -> (usize, usize) {
        let (left, right) = (self.left.view, self.right.view);
        let (data, other) = (left.data(a), right.data(b));
        // A format may look over all items of a sequence to give them, even if they are not compared after all.
        let weight_of = |data: &Data<'_>| match data {
            Data::Sequence(items) => size_of_val(&items[..]),
            _ => data.weight(),
        };
        let weight = weight_of(&data) + weight_of(&other);
        let is_same_sort = left.kind(a) == right.kind(b)
            && discriminant(&data) == discriminant(&other)
            && self.left.class_digest(a) == self.right.class_digest(b)
            && left.variant(a) == right.variant(b);
        if is_same_sort && self.compare_data(a, b, data, other) {
            let path = || path_text(self.name, &self.plan.path, self.left.shortened, self.left.shortened);
            self.report.spellings(&left.spelling(a), &right.spelling(b), path);
            self.compare_members(a, b);
        } else {
            self.report_change(|| quote::change((left, a), (right, b)));
        }
        (self.plan.commit(), weight)
    }

    /// Compares data of one sort. Gives false if it differs as a whole, and not in some of its items.
    fn compare_data(&mut self, a: u32, b: u32, data: Data<'w>, other: Data<'w>) -> bool {
        match (data, other) {
            (Data::Sequence(items), Data::Sequence(others)) if self.pools.contains_key(&(a, b)) => {
                let line_constants = self.pools.remove(&(a, b)).flatten();
                self.compare_pools(items, others, line_constants);
            }
            (Data::Sequence(items), Data::Sequence(others)) => {
                let count = items.len().max(others.len());
                let paired = paired_items((&self.left.survey, items), (&self.right.survey, others));
                self.plan.add_items((a, b), count, paired);
            }
            (Data::Set(members), Data::Set(others)) => self.compare_entries("set order", members, others, 1),
            (Data::Map(entries), Data::Map(others)) => self.compare_entries("key order", entries, others, 2),
            (Data::Cell { .. }, _) => self.compare_cells(a, b),
            (Data::Floats(floats), Data::Floats(others)) => self.compare_numbers(&floats, &others),
            (Data::Ints(ints), Data::Ints(others)) => self.compare_numbers(&ints, &others),
            (data, other) => return data.is_like(&other),
        }
        true
    }

    /// Compares the members of two sets, whose `width` is 1, or the keys and values of two mappings.
    fn compare_entries(&mut self, order: &'static str, entries: Cow<'w, [u32]>, others: Cow<'w, [u32]>, width: usize) {
        let (left, right) = (&self.left.survey, &self.right.survey);
        let partners = align_entries(align::unordered, (left, &entries), (right, &others), width);
        if !align::keeps_order(&partners) {
            self.report_spelling(order, "differs");
        }
        let count = entries.len().max(others.len());
        let children = align::in_report_order(partners, others.len() / width).flat_map(move |positions| {
            let column = |column| positions.pick(|at| entries[at * width + column], |at| others[at * width + column]);
            let (keys, is_mapping) = (column(0), width == 2);
            // A key without a partner is named in the line on its value, and needs no line of its own.
            let compares_keys = !is_mapping || matches!(keys, Pair::Both(..));
            let element = compares_keys.then_some((Place(By::Element, keys.naming_side()), keys));
            let value = is_mapping.then(|| (Place(By::Key, keys.naming_side()), column(1)));
            element.into_iter().chain(value)
        });
        self.plan.add_all(count, children);
    }

    fn compare_members(&mut self, a: u32, b: u32) {
        let (left, right) = (self.left.view, self.right.view);
        let (members, others) = (left.members(a), right.members(b));
        let partners = align::unordered(
            Items { count: members.len(), digest: &|at| self.left.survey.name_digest(members[at].name) },
            Items { count: others.len(), digest: &|at| self.right.survey.name_digest(others[at].name) },
        );
        let ordered = ordered_member_count(left, a, &members);
        if !align::keeps_order(&partners[..ordered]) {
            let first_moved = (0..).zip(&partners).take_while(|&(position, &partner)| position == partner).count();
            let names = |side: &Side<'_>, members: &[_]| quote::names(side.shortened, &members[first_moved..]);
            let (old, new) = (names(&self.left, &members), names(&self.right, &others));
            self.report_change(|| format!("order of members: {old} -> {new}"));
        } else if !align::keeps_order(&partners) {
            self.report_spelling("member order", "differs");
        }
        let compared = self.compare_routines(a, b, [&members, &others]);
        for positions in align::in_report_order(partners, others.len()) {
            let named = if matches!(positions, Pair::Right(_)) { &others } else { &members };
            let name = named[positions.naming_side() as usize].name;
            let pair = positions.pick(|at| members[at].value, |at| others[at].value);
            if let (Some(compared), Name::Fixed(name), Pair::Both(a, b)) = (compared, name, pair)
                && self.settles_member(compared, name, a, b)
            {
                continue;
            }
            self.plan.add_member(name, pair);
        }
    }

    /// Compares the starts of two linked lists, and plans their rests as a pair of its own. That way a shared or a
    /// cyclic tail is treated as any other value.
    fn compare_cells(&mut self, a: u32, b: u32) {
        let mut position = self.plan.leave_rest_of_list().unwrap_or(0);
        let (mut old, mut new) = (cells(self.left.view, a), cells(self.right.view, b));
        let (removed, added) = self.look_ahead(a, b);
        if let Some(count) = removed.filter(|&removed| added.is_none_or(|added| removed <= added)) {
            self.right.undo_visit(b);
            for (_, head) in old.by_ref().take(count) {
                self.plan.add(Place(By::Index, position), Pair::Left(head));
                position += 1;
            }
        } else if let Some(count) = added {
            self.left.undo_visit(a);
            for (at, (_, head)) in (position..).zip(new.by_ref().take(count)) {
                self.plan.add(Place(By::Index, at), Pair::Right(head));
            }
        } else if let (Some((_, head)), Some((_, other))) = (old.next(), new.next()) {
            self.plan.add(Place(By::Index, position), Pair::Both(head, other));
            position += 1;
        }
        let rests = match (old.next(), new.next()) {
            (Some((a, _)), Some((b, _))) => Pair::Both(a, b),
            (Some((a, _)), None) => Pair::Left(a),
            (None, Some((b, _))) => Pair::Right(b),
            (None, None) => return,
        };
        self.plan.add(Place(By::Rest, position), rests);
    }

    /// Where two lists part: how many items removed from the left one would make them agree again, and how many added.
    fn look_ahead(&mut self, a: u32, b: u32) -> (Option<usize>, Option<usize>) {
        let (left, right) = (self.left.next_two(a), self.right.next_two(b));
        let only_first_changed = left[1].is_some() && left[1] == right[1];
        if left[0] == right[0] || only_first_changed || self.vain_looks >= MOST_VAIN_LOOKS {
            return (None, None);
        }
        let (removed, added) = (self.left.distance_to(a, right), self.right.distance_to(b, left));
        if removed.is_none() && added.is_none() {
            self.vain_looks += 1;
        }
        (removed, added)
    }

    fn compare_numbers<N: Number>(&mut self, numbers: &[N], others: &[N]) {
        let partners = align::ordered(
            Items { count: numbers.len(), digest: &|at| numbers[at].bits() },
            Items { count: others.len(), digest: &|at| others[at].bits() },
        );
        let (left, right) = (self.left.shortened, self.right.shortened);
        for positions in align::in_report_order(partners, others.len()) {
            let (old, new) = (|at: u32| numbers[at as usize], |at: u32| others[at as usize]);
            let (change, text): (_, &dyn Fn() -> String) = match positions {
                Pair::Both(a, b) if old(a).bits() == new(b).bits() => continue,
                Pair::Both(a, b) => (Change::Changed, &move || N::change((left, old(a)), (right, new(b)))),
                Pair::Left(a) => (Change::Removed, &move || old(a).notation(left)),
                Pair::Right(b) => (Change::Added, &move || new(b).notation(right)),
            };
            let path = || path_text(self.name, &self.plan.path, left, left);
            self.report.value(change, || format!("{}[{}]: {}", path(), positions.naming_side(), text()));
        }
    }

    fn report_change(&mut self, detail: impl FnOnce() -> String) {
        let path = || path_text(self.name, &self.plan.path, self.left.shortened, self.left.shortened);
        self.report.value(Change::Changed, || format!("{}: {}", path(), detail()));
    }

    /// Reports a value that only the side of `view` has.
    fn report_lone(&mut self, change: Change, view: &dyn View, index: u32) {
        let path = || path_text(self.name, &self.plan.path, self.left.shortened, view);
        self.report.value(change, || format!("{}: {}", path(), preview(view, index)));
    }

    fn report_spelling(&mut self, aspect: &'static str, detail: &str) {
        let path = || path_text(self.name, &self.plan.path, self.left.shortened, self.left.shortened);
        self.report.spelling(aspect, || (path(), detail.into()));
    }
}

/// An item of an array of bare numbers.
trait Number: Copy {
    fn bits(self) -> u64;
    fn notation(self, view: &dyn View) -> String;
    fn change(old: (&dyn View, Self), new: (&dyn View, Self)) -> String;
}

impl Number for i64 {
    fn bits(self) -> u64 {
        self as u64
    }

    fn notation(self, _: &dyn View) -> String {
        self.to_string()
    }

    fn change((_, old): (&dyn View, Self), (_, new): (&dyn View, Self)) -> String {
        format!("{old} -> {new}")
    }
}

impl Number for f64 {
    fn bits(self) -> u64 {
        self.to_bits()
    }

    fn notation(self, view: &dyn View) -> String {
        view.float_notation(self)
    }

    fn change(old: (&dyn View, Self), new: (&dyn View, Self)) -> String {
        quote::float_change(old, new)
    }
}
