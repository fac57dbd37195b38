//! Walks two values side by side.

use super::align::{self, ALONE, Items, Partners};
use super::common_prefix;
use super::excerpts::Excerpts;
use super::plan::{Pair, Path, Place, Plan};
use super::report::{Change, Report};
use crate::view::children::cells;
use crate::view::digest::Survey;
use crate::view::expansion::VALUE_COST;
use crate::view::table::{Classes, Table};
use crate::view::tree::preview;
use crate::view::{Data, View};
use crate::wire::path::join;
use crate::wire::text::{BRIEF, escaped};
use alloc::{borrow::Cow, format, string::String, vec};
use core::fmt::{Debug, Write};
use core::mem::discriminant;
use hashbrown::HashSet;

/// The longest run of inserted or removed items that is recognised in a linked list.
const LOOKAHEAD: usize = 16;
/// After looking ahead in vain this often, the lists have little in common and are paired by position.
const VAIN_LOOKS: usize = 1 << 16;
/// The work that may go into comparing a shared value again with something else. After that, a difference is
/// reported where the two part, without looking inside.
const REVISITS: usize = 1 << 22;
/// Two values that hold more bytes than this are, like containers, compared once however often they are shared.
const HEAVY: usize = 1024;

pub(super) fn compare(name: &str, left: (&dyn View, u32), right: (&dyn View, u32), report: &mut Report<'_>) {
    let excerpts = (Excerpts::new(left.0), Excerpts::new(right.0));
    let mut walk = Walk {
        name,
        left: Side::new(left, &excerpts.0),
        right: Side::new(right, &excerpts.1),
        classes: Classes::default(),
        unequal: HashSet::new(),
        budget: REVISITS,
        vain_looks: 0,
        plan: Plan::default(),
        path: Path::default(),
        report,
    };
    walk.pair(left.1, right.1);
    while let Some((depth, place, pair)) = walk.plan.next() {
        walk.path.places.truncate(depth);
        walk.path.places.push(place);
        match pair {
            Pair::Both(a, b) => walk.pair(a, b),
            Pair::Left(a) => walk.lone(Change::Removed, &excerpts.0, a),
            Pair::Right(b) => walk.lone(Change::Added, &excerpts.1, b),
        }
    }
}

struct Side<'v> {
    view: &'v dyn View,
    excerpts: &'v dyn View,
    survey: Survey,
    /// How often each value was compared, saturating.
    meetings: Table<u8>,
}

impl<'v> Side<'v> {
    fn new((view, root): (&'v dyn View, u32), excerpts: &'v dyn View) -> Self {
        Self { view, excerpts, survey: Survey::new(view, root), meetings: Table::default() }
    }

    /// Notes a comparison, and tells whether the value had one before.
    fn meet(&mut self, index: u32) -> bool {
        self.meetings.set(index, self.meetings.get(index).saturating_add(1)) > 0
    }

    /// Takes back a comparison, for a value that gets another partner instead.
    fn part(&mut self, index: u32) {
        self.meetings.set(index, self.meetings.get(index).saturating_sub(1));
    }

    /// The digests of the next two items of a linked list.
    fn outlook(&self, cell: u32) -> [Option<u64>; 2] {
        let mut heads = cells(self.view, cell).map(|(_, head)| self.survey.digest(head));
        [heads.next(), heads.next()]
    }

    /// How many cells must be skipped to arrive at an outlook.
    fn distance_to(&self, cell: u32, outlook: [Option<u64>; 2]) -> Option<usize> {
        let mut heads = cells(self.view, cell).map(|(_, head)| self.survey.digest(head)).peekable();
        core::iter::from_fn(|| Some([Some(heads.next()?), heads.peek().copied()]))
            .take(LOOKAHEAD)
            .position(|it| it == outlook)
    }
}

struct Walk<'w, 'o> {
    name: &'w str,
    left: Side<'w>,
    right: Side<'w>,
    /// Pairs of equal digests that were compared, and all that follow from them.
    classes: Classes,
    /// Containers and heavy values of different digests that were compared.
    unequal: HashSet<(u32, u32)>,
    budget: usize,
    vain_looks: usize,
    plan: Plan<'w>,
    path: Path,
    report: &'w mut Report<'o>,
}

/// Only a last step can name something on the right, so only its view is in question.
fn path_text(name: &str, path: &Path, left: &dyn View, last: &dyn View) -> String {
    let length = path.places.len();
    join(name, length, |at| path.step(at).text(if at + 1 == length { last } else { left }))
}

impl<'w> Walk<'w, '_> {
    fn pair(&mut self, a: u32, b: u32) {
        let (left, right) = (self.left.view, self.right.view);
        let excerpts = self.left.excerpts;
        let (earlier, other_earlier) = (self.left.meet(a), self.right.meet(b));
        let is_revisit = earlier || other_earlier;
        // Other pairs do not come again, and remembering them would cost more than their bytes allow.
        let may_recur = is_revisit || self.left.survey.is_shared(a) || self.right.survey.is_shared(b);
        let look_equal = self.left.survey.digest(a) == self.right.survey.digest(b);
        if look_equal {
            if earlier != other_earlier && left.has_identity(a) && !matches!(left.data(a), Data::Int(_)) {
                let order = ["a copy -> shared", "shared -> a copy"][usize::from(earlier)];
                self.spelling("sharing", order);
            }
            if may_recur && !self.classes.join(a, b) {
                return;
            }
        } else if self.unequal.contains(&(a, b)) {
            return;
        } else if is_revisit && self.budget == 0 {
            return self.report.value(Change::Changed, || {
                format!("{}: differs", path_text(self.name, &self.path, excerpts, excerpts))
            });
        }
        let (data, other) = (left.data(a), right.data(b));
        let weight = data.weight() + other.weight();
        let same_class = left.class(a).map(|class| self.left.survey.digest(class))
            == right.class(b).map(|class| self.right.survey.digest(class));
        let same_sort = left.kind(a) == right.kind(b) && discriminant(&data) == discriminant(&other) && same_class;
        if same_sort && left.variant(a) == right.variant(b) && self.contents(a, b, data, other) {
            self.report.spellings(&left.spelling(a), &right.spelling(b), || {
                path_text(self.name, &self.path, excerpts, excerpts)
            });
            self.members(a, b);
        } else {
            let place = || path_text(self.name, &self.path, excerpts, excerpts);
            self.report.value(Change::Changed, || format!("{}: {}", place(), describe((left, a), (right, b))));
        }
        let children = self.plan.settle(self.path.places.len());
        if may_recur && !look_equal && (children > 0 || weight > HEAVY) {
            self.unequal.insert((a, b));
        }
        if !look_equal && is_revisit {
            let work = 1 + children + weight / VALUE_COST as usize;
            self.budget = self.budget.saturating_sub(work);
        }
    }

    /// Compares data of one sort. False if it differs as a whole.
    fn contents(&mut self, a: u32, b: u32, data: Data<'w>, other: Data<'w>) -> bool {
        match (data, other) {
            (Data::Sequence(items), Data::Sequence(others)) => {
                let partners = self.align(align::ordered, &items, &others, 1);
                let count = items.len().max(others.len());
                let children = merged(partners, others.len())
                    .map(move |(_, pair)| (Place::Index(pair.first()), pair.pick(|at| items[at], |at| others[at])));
                self.plan.add_all(count, children);
            }
            (Data::Set(items), Data::Set(others)) => self.entries("set order", items, others, 1),
            (Data::Map(items), Data::Map(others)) => self.entries("key order", items, others, 2),
            (Data::Cell { .. }, _) => self.cells(a, b),
            (Data::Floats(floats), Data::Floats(others)) => self.numbers(&floats, &others, f64::to_bits),
            (Data::Ints(ints), Data::Ints(others)) => self.numbers(&ints, &others, |int| int as u64),
            (data, other) => return data.is_like(&other),
        }
        true
    }

    /// Pairs entries of `width` items by their first ones.
    fn align(
        &self,
        how: fn(Items<'_>, Items<'_>) -> Partners,
        items: &[u32],
        others: &[u32],
        width: usize,
    ) -> Partners {
        how(
            Items { count: items.len() / width, digest: &|at| self.left.survey.digest(items[at * width]) },
            Items { count: others.len() / width, digest: &|at| self.right.survey.digest(others[at * width]) },
        )
    }

    /// Members of a set, or keys and values in turn.
    fn entries(&mut self, aspect: &'static str, items: Cow<'w, [u32]>, others: Cow<'w, [u32]>, width: usize) {
        let partners = self.align(align::unordered, &items, &others, width);
        self.check_order(aspect, &partners);
        let count = items.len().max(others.len());
        let children = merged(partners, others.len() / width).flat_map(move |(_, pair)| {
            let column = |column| pair.pick(|at| items[at * width + column], |at| others[at * width + column]);
            let key = column(0);
            let element = (width == 1 || matches!(pair, Pair::Both(..))).then_some((Place::Element(key.first()), key));
            element.into_iter().chain((width == 2).then(|| (Place::Key(key.first()), column(1))))
        });
        self.plan.add_all(count, children);
    }

    fn members(&mut self, a: u32, b: u32) {
        let (members, others) = (self.left.view.members(a), self.right.view.members(b));
        let partners = align::unordered(
            Items { count: members.len(), digest: &|at| self.left.survey.name_digest(members[at].name) },
            Items { count: others.len(), digest: &|at| self.right.survey.name_digest(others[at].name) },
        );
        self.check_order("member order", &partners);
        for (position, pair) in merged(partners, others.len()) {
            let name = if matches!(pair, Pair::Right(_)) { others[position].name } else { members[position].name };
            self.plan.add(self.path.member(name), pair.pick(|at| members[at].value, |at| others[at].value));
        }
    }

    fn check_order(&mut self, aspect: &'static str, partners: &Partners) {
        if !partners.iter().filter(|&&partner| partner != ALONE).is_sorted() {
            self.spelling(aspect, "differs");
        }
    }

    /// One cell at a time, so that shared and cyclic tails are treated as any other value.
    fn cells(&mut self, a: u32, b: u32) {
        let mut position = 0;
        if let Some(Place::Rest(start)) = self.path.places.last() {
            position = start;
            self.path.places.pop();
        }
        let (mut old, mut new) = (cells(self.left.view, a), cells(self.right.view, b));
        let (outlook, other_outlook) = (self.left.outlook(a), self.right.outlook(b));
        let (mut removed, mut added) = (None, None);
        let have_parted =
            outlook[0] != other_outlook[0] && outlook[1].is_none_or(|next| Some(next) != other_outlook[1]);
        if have_parted && self.vain_looks < VAIN_LOOKS {
            (removed, added) = (self.left.distance_to(a, other_outlook), self.right.distance_to(b, outlook));
            self.vain_looks += usize::from(removed.or(added).is_none());
        }
        if let Some(count) = removed.filter(|&removed| added.is_none_or(|added| removed <= added)) {
            self.right.part(b);
            for (_, head) in old.by_ref().take(count) {
                self.plan.add(Place::Index(position), Pair::Left(head));
                position += 1;
            }
        } else if let Some(count) = added {
            self.left.part(a);
            for (at, (_, head)) in (position..).zip(new.by_ref().take(count)) {
                self.plan.add(Place::Index(at), Pair::Right(head));
            }
        } else if let (Some((_, head)), Some((_, other))) = (old.next(), new.next()) {
            self.plan.add(Place::Index(position), Pair::Both(head, other));
            position += 1;
        }
        match (old.next(), new.next()) {
            (Some((a, _)), Some((b, _))) => self.plan.add(Place::Rest(position), Pair::Both(a, b)),
            (Some((a, _)), None) => self.plan.add(Place::Rest(position), Pair::Left(a)),
            (None, Some((b, _))) => self.plan.add(Place::Rest(position), Pair::Right(b)),
            (None, None) => {}
        }
    }

    fn numbers<T: Copy + Debug>(&mut self, numbers: &[T], others: &[T], bits: fn(T) -> u64) {
        let partners = align::ordered(
            Items { count: numbers.len(), digest: &|at| bits(numbers[at]) },
            Items { count: others.len(), digest: &|at| bits(others[at]) },
        );
        for (position, pair) in merged(partners, others.len()) {
            let place =
                || format!("{}[{position}]", path_text(self.name, &self.path, self.left.excerpts, self.left.excerpts));
            match pair {
                Pair::Both(_, at) if bits(numbers[position]) == bits(others[at as usize]) => {}
                Pair::Both(_, at) => self.report.value(Change::Changed, || {
                    format!("{}: {:?} -> {:?}", place(), numbers[position], others[at as usize])
                }),
                Pair::Left(_) => self.report.value(Change::Removed, || format!("{}: {:?}", place(), numbers[position])),
                Pair::Right(_) => self.report.value(Change::Added, || format!("{}: {:?}", place(), others[position])),
            }
        }
    }

    fn lone(&mut self, change: Change, view: &dyn View, index: u32) {
        let place = || path_text(self.name, &self.path, self.left.excerpts, view);
        self.report.value(change, || format!("{}: {}", place(), preview(view, index)));
    }

    fn spelling(&mut self, aspect: &'static str, detail: &str) {
        let view = self.left.excerpts;
        self.report.spelling(aspect, || (path_text(self.name, &self.path, view, view), detail.into()));
    }
}

/// All positions of both sides in the left's order, with what is only on the right near its neighbours. Each comes
/// with the position that names it: the left one, if there is one.
fn merged(partners: Partners, right_length: usize) -> impl Iterator<Item = (usize, Pair)> {
    let mut taken = vec![false; right_length];
    partners.iter().filter(|&&partner| partner != ALONE).for_each(|&partner| taken[partner as usize] = true);
    let mut added = (0..right_length as u32).filter(move |&b| !taken[b as usize]).peekable();
    let mut left = (0..).zip(partners).peekable();
    let pairs = core::iter::from_fn(move || {
        let comes_first = |&b: &u32| left.peek().is_none_or(|&(_, partner)| partner != ALONE && b < partner);
        let pair = |(a, b)| if b == ALONE { Pair::Left(a) } else { Pair::Both(a, b) };
        added.next_if(comes_first).map(Pair::Right).or_else(|| left.next().map(pair))
    });
    pairs.map(|pair| (pair.first() as usize, pair))
}

/// `old -> new`, and what tells them apart where that does not show.
fn describe((left, a): (&dyn View, u32), (right, b): (&dyn View, u32)) -> String {
    let (old, new) = (preview(left, a), preview(right, b));
    let mut text = format!("{old} -> {new}");
    if let (Data::Text(bytes) | Data::Bytes(bytes), Data::Text(others) | Data::Bytes(others)) =
        (left.data(a), right.data(b))
        && bytes != others
        && bytes.len().max(others.len()) > BRIEF
    {
        let at = common_prefix(&bytes, &others);
        let [rest, other_rest] = [bytes, others].map(|bytes| escaped(&bytes[at..], BRIEF / 2));
        let _ = write!(text, " (from byte {at}: \"{rest}\" -> \"{other_rest}\")");
    } else if let (Data::Float(float), Data::Float(other)) = (left.data(a), right.data(b))
        && old == new
        && float.to_bits() != other.to_bits()
    {
        let _ = write!(text, " (bits {:#018x} -> {:#018x})", float.to_bits(), other.to_bits());
    } else if old == new {
        let [sort, other] = [(left, a), (right, b)]
            .map(|(view, index)| format!("{} {}", view.kind(index), escaped(view.variant(index).as_bytes(), BRIEF)));
        let _ = if sort == other {
            write!(text, " (they differ beyond what is shown)")
        } else {
            write!(text, " ({} -> {})", sort.trim_end(), other.trim_end())
        };
    }
    text
}
