//! Works on many files at once, and prints what each job reports in the order of the jobs.

use crate::Context;
use crate::report::{Event, Report};
use indicatif::{ProgressBar, ProgressStyle};
use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::Duration;
use std::{env, thread};

/// How many jobs each thread may be ahead of the printing, so that one slow file does not leave the others idle.
const JOBS_AHEAD: usize = 16;
/// A job that has this many pieces of text waiting for their turn waits too.
const EVENTS_AHEAD: usize = 32;
/// Jobs that bring their files along in memory are not queued beyond this many bytes.
const BYTES_AHEAD: usize = 64 << 20;
const SPINNER_DELAY: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Only the output counts, so the work ends when nobody reads it any more.
    Listing,
    /// The exit status counts too.
    Verdict,
    /// Replacing a file waits for the disk, and more threads than cores let those waits overlap.
    Writing,
}

pub trait Job: Send {
    /// The memory that the job holds while it waits for a thread.
    fn bytes_held(&self) -> usize {
        0
    }

    /// The most memory that the work can take, if that is known. Under `--max-memory`, any other job runs alone.
    fn memory_needed(&self) -> Option<usize> {
        None
    }
}

fn thread_count(purpose: Purpose) -> usize {
    // Each holds two files open, and a process may be allowed as few as 256.
    const WRITING_THREADS: usize = 32;
    match env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok()) {
        Some(count @ 1..) => count,
        _ if purpose == Purpose::Writing => WRITING_THREADS,
        _ => thread::available_parallelism().map_or(1, usize::from),
    }
}

enum FromWorker<R> {
    Event(Event),
    Done(R),
}

/// A job that was handed to the threads.
struct Begun<R> {
    reports: Receiver<FromWorker<R>>,
    bytes_held: usize,
}

/// Whether a further job may begin, beside those that are not printed yet.
fn has_room<R>(begun: &VecDeque<Begun<R>>, threads: usize) -> bool {
    let bytes_held: usize = begun.iter().map(|job| job.bytes_held).sum();
    begun.len() < threads || (begun.len() < JOBS_AHEAD * threads && bytes_held < BYTES_AHEAD)
}

impl Context<'_> {
    /// Does one job on this thread. If it takes long, a spinner shows that it is alive.
    pub fn alone<R>(&mut self, work: impl FnOnce(&mut Report<'_>) -> R) -> R {
        let spinner = self.progress_bar("{spinner} {elapsed}");
        let (running, ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            if !spinner.is_hidden() {
                let spinner = &spinner;
                let _ = thread::Builder::new().spawn_scoped(scope, move || {
                    while ended.recv_timeout(SPINNER_DELAY) == Err(RecvTimeoutError::Timeout) {
                        spinner.tick();
                    }
                });
            }
            // Until its first tick there is nothing to clear, and suspending it would draw it.
            let hidden = ProgressBar::hidden();
            let mut print =
                |event| self.print(event, if spinner.elapsed() < SPINNER_DELAY { &hidden } else { &spinner });
            let result = Report::run(&mut print, work);
            drop(running);
            result
        })
    }

    /// Does the work for each job, and hands the results to `done` in order.
    pub fn each<J: Job, R: Send>(
        &mut self,
        jobs: impl Iterator<Item = J>,
        purpose: Purpose,
        work: impl Fn(J, &mut Report<'_>) -> R + Sync,
        mut done: impl FnMut(R),
    ) {
        let mut jobs = jobs.peekable();
        let Some(first) = jobs.next() else { return };
        if jobs.peek().is_none() {
            return done(self.alone(|report| work(first, report)));
        }
        let jobs = [first].into_iter().chain(jobs);
        let (queue, queued) = mpsc::channel::<(J, SyncSender<FromWorker<R>>)>();
        let (queued, is_read) = (Mutex::new(queued), AtomicBool::new(true));
        let worker = || {
            while let Some((job, reports)) = queued.lock().ok().and_then(|queued| queued.recv().ok()) {
                let mut send =
                    |event| reports.send(FromWorker::Event(event)).is_ok() && is_read.load(Ordering::Relaxed);
                let result = Report::run(&mut send, |report| work(job, report));
                let _ = reports.send(FromWorker::Done(result));
            }
        };
        thread::scope(|scope| {
            let spawn = |_: &usize| thread::Builder::new().spawn_scoped(scope, worker).is_ok();
            let threads = (0..thread_count(purpose)).take_while(spawn).count();
            if threads == 0 {
                return jobs.for_each(|job| done(self.alone(|report| work(job, report))));
            }
            let progress = self.progress_bar("{wide_bar} {pos}/{len} files");
            let mut begun = VecDeque::<Begun<R>>::new();
            // An allocator keeps what a thread has freed for that thread. So each thread has a share of `--max-memory`
            // to itself, and a job that may need more runs alone, and always on this one.
            let share = self.common.max_memory.map(|all| all / threads);
            let fits_share = |job: &J| share.is_none_or(|share| job.memory_needed().is_some_and(|it| it <= share));
            let mut jobs = jobs.map(|job| (fits_share(&job), job)).peekable();
            loop {
                let is_wanted = purpose != Purpose::Listing || is_read.load(Ordering::Relaxed);
                let may_begin = |fits_share| if fits_share { has_room(&begun, threads) } else { begun.is_empty() };
                match jobs.next_if(|&(fits_share, _)| is_wanted && may_begin(fits_share)) {
                    Some((true, job)) => {
                        let (sender, reports) = mpsc::sync_channel(EVENTS_AHEAD);
                        begun.push_back(Begun { reports, bytes_held: job.bytes_held() });
                        let _ = queue.send((job, sender));
                        continue;
                    }
                    Some((false, job)) => {
                        done(Report::run(&mut |event| self.print(event, &progress), |report| work(job, report)));
                        is_read.store(self.output.is_sound(), Ordering::Relaxed);
                        progress.inc(1);
                        continue;
                    }
                    None => {}
                }
                // Archives are opened as their turn comes, so the total can grow.
                progress.set_length(progress.position() + (begun.len() + jobs.size_hint().0) as u64);
                let Some(oldest) = begun.pop_front() else { break };
                for report in oldest.reports {
                    match report {
                        FromWorker::Event(event) => is_read.store(self.print(event, &progress), Ordering::Relaxed),
                        FromWorker::Done(result) => done(result),
                    }
                }
                progress.inc(1);
            }
            progress.finish_and_clear();
            // The threads end when the queue does.
            drop(queue);
        });
    }

    /// It draws on standard error, and only if that is a terminal.
    fn progress_bar(&self, template: &str) -> ProgressBar {
        match ProgressStyle::with_template(template) {
            Ok(style) if self.shows_progress => ProgressBar::no_length().with_style(style),
            _ => ProgressBar::hidden(),
        }
    }

    /// Tells whether the output is still read.
    fn print(&mut self, event: Event, progress: &ProgressBar) -> bool {
        match event {
            Event::Text(text) if self.output.is_terminal => progress.suspend(|| self.output.put(text.as_bytes())),
            Event::Text(text) => self.output.put(text.as_bytes()),
            Event::Message(level, message) => progress.suspend(|| self.messages.print(level, &message)),
        }
        self.output.is_sound()
    }
}
