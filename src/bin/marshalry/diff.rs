//! `diff`, of two files or of two folders or archives.

use crate::args::{Common, Diff, Selection};
use crate::content::Content;
use crate::failure::{Failure, InFile, Result, Status};
use crate::input::is_standard;
use crate::messages::Level;
use crate::parallel::{Job, Purpose};
use crate::paths::{Source, has_usual_extension};
use crate::report::Report;
use crate::walk::{self, Entry, Walk};
use crate::{Context, escape};
use marshalry::{Difference, File, ShowOptions};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::slice;

pub fn run(arguments: &Diff, style: &ShowOptions, context: &mut Context) -> Result<Status> {
    if is_standard(&arguments.a) && is_standard(&arguments.b) {
        return Err(Failure::trouble("only one of the two files can be standard input"));
    }
    let (common, style) = (&context.common.for_one_of_two(), &style.clone().full(arguments.full));
    let allowed = if arguments.allow_spelling { Difference::Spelling } else { Difference::None };
    let verdict = |difference| if difference <= allowed { Status::Fine } else { Status::Bad };
    // The other files are listed too, to tell the user how many are passed over.
    let selection = Selection { all_files: true, ..arguments.selection };
    let mut old = Walk::new(slice::from_ref(&arguments.a), selection, common, context)?;
    let mut new = Walk::new(slice::from_ref(&arguments.b), selection, common, context)?;
    if old.is_one_file || new.is_one_file {
        let (old, new) = (Side::only(&mut old, common)?, Side::only(&mut new, common)?);
        let (Some(old), Some(new)) = (old, new) else {
            return Err(Failure::trouble("a file cannot be compared with a folder or an archive. Name two of a kind"));
        };
        return context.alone(|report| compare(&old, &new, style, common, report)).map(verdict);
    }

    let mut pairs = by_name([(&arguments.a, old), (&arguments.b, new)]);
    let listed = pairs.len();
    pairs.retain(|pair| arguments.selection.all_files || pair.is_wanted());
    let passed_over = listed - pairs.len();
    let mut tally = Tally::default();
    let mut status = Status::Fine;
    let work = |pair: Pair, report: &mut Report<'_>| pair.compare(style, common, report);
    context.each(pairs.into_iter(), Purpose::Verdict, work, |outcome| {
        status = status.max(match outcome {
            Outcome::Compared(difference) => verdict(difference),
            Outcome::Added | Outcome::Removed => Status::Bad,
            Outcome::Failed(status) => status,
        });
        tally.count(outcome);
    });
    context.output.put(tally.summary().as_bytes());
    if passed_over > 0 {
        let message =
            format!("not compared: {} without a usual extension. --all-files takes them", walk::files(passed_over));
        context.messages.print(Level::Note, &message);
    }
    Ok(status)
}

/// One of two files that are compared.
struct Side {
    path: PathBuf,
    content: Content,
}

impl Side {
    fn load(Entry { path, source }: Entry, common: &Common) -> Result<Self> {
        Ok(Self { content: source.load(&path, common).in_file(&path)?, path })
    }

    fn only(walk: &mut Walk<'_>, common: &Common) -> Result<Option<Self>> {
        if walk.is_one_file { walk.next().map(|entry| Self::load(entry, common)).transpose() } else { Ok(None) }
    }

    /// Parses the file alone first, so that an error names it.
    fn parsed(&self, common: &Common, report: &mut Report<'_>) -> Result<File<'_>> {
        let options = self.content.options(common);
        self.content.run(&self.path, &options, report, |file, _| file.parse()).in_file(&self.path)?;
        File::from_item(self.content.innermost(), &options).in_file(&self.path)
    }
}

fn compare(
    old: &Side,
    new: &Side,
    style: &ShowOptions,
    common: &Common,
    report: &mut Report<'_>,
) -> Result<Difference> {
    report.outlives_reader = true;
    let (file, other) = (old.parsed(common, report)?, new.parsed(common, report)?);
    match file.diff(&other, style, report)? {
        Difference::None if old.content.packed() != new.content.packed() => {
            report.line("same values, different spelling: wrappers");
            Ok(Difference::Spelling)
        }
        difference => Ok(difference),
    }
}

/// The files of one name in two folders or archives.
#[derive(Default)]
struct Pair([Option<Entry>; 2]);

impl Job for Pair {}

fn by_name(sides: [(&PathBuf, Walk<'_>); 2]) -> Vec<Pair> {
    // An archive may have a name twice. Those members are paired from the last on, as that is the one in use.
    let mut pairs = BTreeMap::<(PathBuf, usize), Pair>::new();
    for (side, (root, walk)) in sides.into_iter().enumerate() {
        let mut seen = BTreeMap::<PathBuf, usize>::new();
        for entry in walk.collect::<Vec<_>>().into_iter().rev() {
            let name = entry.path.strip_prefix(root).unwrap_or(&entry.path).to_owned();
            let later = seen.entry(name.clone()).or_default();
            pairs.entry((name, *later)).or_default().0[side] = Some(entry);
            *later += 1;
        }
    }
    pairs.into_values().collect()
}

#[derive(Clone, Copy)]
enum Outcome {
    Compared(Difference),
    Added,
    Removed,
    Failed(Status),
}

impl Pair {
    fn is_wanted(&self) -> bool {
        self.0.iter().flatten().any(|entry| has_usual_extension(&entry.path) || entry.is_unreadable())
    }

    fn compare(self, style: &ShowOptions, common: &Common, report: &mut Report<'_>) -> Outcome {
        let mut lone = |word: &str, entry: Entry, outcome| {
            let Entry { path, source } = entry;
            match source {
                Source::Unreadable(failure) => Err(failure.in_file(&path)),
                _ => {
                    report.line(&format!("{word}: {}", escape::name(&path)));
                    Ok(outcome)
                }
            }
        };
        let outcome = match self.0 {
            [Some(old), Some(new)] => compare_entries(old, new, style, common, report).map(Outcome::Compared),
            [Some(old), None] => lone("removed", old, Outcome::Removed),
            [None, Some(new)] => lone("added", new, Outcome::Added),
            [None, None] => Ok(Outcome::Compared(Difference::None)),
        };
        outcome.unwrap_or_else(|failure| Outcome::Failed(report.failure(&failure)))
    }
}

fn compare_entries(
    old: Entry,
    new: Entry,
    style: &ShowOptions,
    common: &Common,
    report: &mut Report<'_>,
) -> Result<Difference> {
    let (old, new) = (Side::load(old, common)?, Side::load(new, common)?);
    if old.content.packed() == new.content.packed() {
        return Ok(Difference::None);
    }
    report.line(&format!("changed: {} -> {}", escape::name(&old.path), escape::name(&new.path)));
    if has_usual_extension(&old.path) || (old.content.is_marshal_data() && new.content.is_marshal_data()) {
        compare(&old, &new, style, common, report)
    } else {
        Ok(Difference::Value)
    }
}

#[derive(Default)]
struct Tally {
    same: usize,
    spelling: usize,
    changed: usize,
    added: usize,
    removed: usize,
    failed: usize,
}

impl Tally {
    fn count(&mut self, outcome: Outcome) {
        *match outcome {
            Outcome::Compared(Difference::None) => &mut self.same,
            Outcome::Compared(Difference::Spelling) => &mut self.spelling,
            Outcome::Compared(_) => &mut self.changed,
            Outcome::Added => &mut self.added,
            Outcome::Removed => &mut self.removed,
            Outcome::Failed(_) => &mut self.failed,
        } += 1;
    }

    /// Nothing if nothing differs, as for two files.
    fn summary(&self) -> String {
        let counts = [
            (self.added, "added"),
            (self.removed, "removed"),
            (self.changed, "changed"),
            (self.spelling, "changed in spelling alone"),
            (self.failed, "failed"),
        ];
        let listed: Vec<_> =
            counts.iter().filter(|(count, _)| *count > 0).map(|(count, word)| format!("{count} {word}")).collect();
        let total = self.same + counts.iter().map(|(count, _)| count).sum::<usize>();
        if listed.is_empty() { String::new() } else { format!("{}: {}\n", walk::files(total), listed.join(", ")) }
    }
}
