//! Decides what each thread does next.
//!
//! The order changes only the speed. Work that discovers code goes first, on the thread that found
//! it. Passing on large sets waits, so that more has gathered by then. Those of classes,
//! exceptions and strings wait longest, since they seldom lead to more code. With
//! contexts, accesses and calls on large sets wait until those have settled, and are then made all
//! in one wave: by then most nodes have gained the same objects, and so share the work.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::{Condvar, Mutex};

use crate::instances::InstanceId;
use crate::pointer_graph::NodeId;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Task {
    /// Place an instance's objects, and make its static calls.
    Start(InstanceId),
    /// Pass on a node's pending objects.
    Propagate(NodeId),
    /// Make the accesses and calls on what has come to a node with a large set.
    Apply(NodeId),
}

/// A queue's number. The lowest goes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Urgency(usize);

impl Urgency {
    pub const NOW: Self = Self(0);
    const THIS_WAVE: Self = Self(1);
    pub const NEXT_WAVE: Self = Self(LEVELS - 7);
    pub const CLASSES: Self = Self(LEVELS - 6);
    pub const EXCEPTIONS: Self = Self(LEVELS - 4);
    pub const STRINGS: Self = Self(LEVELS - 2);

    /// Smaller sets go first, since they tend to flow into larger ones.
    #[inline]
    pub fn of_set(len: u32) -> Self {
        let level = 2 * (len.max(1).ilog2() as usize).saturating_sub(3);
        Self(level.clamp(Self::THIS_WAVE.0 + 1, Self::NEXT_WAVE.0 - 2))
    }

    /// For the centre of a star, which goes after its members.
    #[inline]
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

const LEVELS: usize = 31;
/// The size from which passing on a set is most of the work.
const VERY_LARGE: u32 = 1 << 10;
/// The most tasks that a thread takes from the shared queues at once.
const BATCH: usize = 64;
/// How often an idle thread looks for work before it sleeps.
const SPINS: u32 = 2000;

#[derive(Default)]
pub(crate) struct Schedule {
    pool: Mutex<Pool>,
    wake: Condvar,
    /// A thread is waiting for work.
    is_hungry: Flag,
}

#[derive(Default)]
#[repr(align(64))]
struct Flag(AtomicBool);

#[derive(Default)]
struct Pool {
    queues: [VecDeque<Task>; LEVELS],
    /// The threads that may still add work.
    busy: usize,
    is_finished: bool,
    /// The last queues are being worked off.
    is_late: bool,
}

impl Pool {
    /// The queue to take from. Once the last queues have begun they are finished first, or else
    /// each object that they add to a very large set would send that round again.
    fn next_level(&mut self) -> Option<usize> {
        let has_work = |level: &usize| !self.queues[*level].is_empty();
        let (large, late) = (Urgency::of_set(VERY_LARGE).0, Urgency::CLASSES.0);
        let first = (0..LEVELS).find(has_work)?;
        let overtaking = (late..LEVELS).find(has_work).filter(|_| self.is_late && first >= large);
        let level = overtaking.unwrap_or(first);
        if level >= large {
            self.is_late = level >= late;
        }
        Some(level)
    }
}

/// One thread's part of the schedule.
pub(crate) struct Agenda<'a> {
    schedule: &'a Schedule,
    /// The tasks that it has made. Only the most urgent are done without going through the pool.
    made: [VecDeque<Task>; LEVELS],
    taken: VecDeque<Task>,
    /// The state of the random numbers for a shuffled run.
    shuffle: Option<u64>,
}

impl Schedule {
    pub fn add(&self, task: Task, urgency: Urgency) {
        self.pool.lock().queues[urgency.0].push_back(task);
    }

    /// Makes ready for threads to join again, and says whether there is work left for them.
    pub fn resume(&mut self) -> bool {
        let pool = self.pool.get_mut();
        (pool.is_finished, pool.busy) = (false, 0);
        pool.queues.iter().any(|queue| !queue.is_empty())
    }

    pub fn join(&self, shuffle: Option<u64>) -> Agenda<'_> {
        self.pool.lock().busy += 1;
        Agenda { schedule: self, made: Default::default(), taken: VecDeque::new(), shuffle }
    }
}

impl Agenda<'_> {
    #[inline]
    pub fn push(&mut self, task: Task, urgency: Urgency) {
        let Some(state) = &mut self.shuffle else {
            return self.made[urgency.0].push_back(task);
        };
        *state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let random = (*state >> 33) as usize;
        let queue = &mut self.made[random % LEVELS];
        queue.push_back(task);
        queue.swap(random / LEVELS % queue.len(), queue.len() - 1);
    }

    /// `None` once no thread has anything left to do. `preview` sees tasks that are coming soon.
    #[inline]
    pub fn next(&mut self, preview: impl Fn(Task)) -> Option<Task> {
        let task = self.made[Urgency::NOW.0].pop_front().or_else(|| self.taken.pop_front());
        let task = task.or_else(|| {
            self.refill().inspect(|_| self.taken.iter().take(BATCH).copied().for_each(preview))
        });
        self.feed_the_hungry();
        task
    }

    /// Shares work if a thread has none. Long tasks call it as they go.
    #[inline]
    pub fn feed_the_hungry(&mut self) {
        if self.schedule.is_hungry.0.load(Ordering::Relaxed) {
            self.share();
        }
    }

    #[cold]
    fn share(&mut self) {
        if self.made.iter().all(VecDeque::is_empty) && self.taken.is_empty() {
            return;
        }
        let mut pool = self.schedule.pool.lock();
        let urgent = &mut self.made[Urgency::NOW.0];
        let spare =
            urgent.drain(urgent.len() / 2..).chain(self.taken.drain(self.taken.len() / 2..));
        pool.queues[Urgency::NOW.0].extend(spare);
        self.hand_in(&mut pool);
        self.schedule.is_hungry.0.store(false, Ordering::Relaxed);
        self.schedule.wake.notify_all();
    }

    fn hand_in(&mut self, pool: &mut Pool) {
        for (shared, own) in pool.queues.iter_mut().zip(&mut self.made).skip(1) {
            shared.append(own);
        }
    }

    #[cold]
    fn refill(&mut self) -> Option<Task> {
        let Schedule { pool: lock, wake, is_hungry } = self.schedule;
        let mut pool = lock.lock();
        self.hand_in(&mut pool);
        pool.busy -= 1;
        let mut may_spin = true;
        while !pool.is_finished {
            if let Some(level) = pool.next_level() {
                if level == Urgency::NEXT_WAVE.0 {
                    pool.queues.swap(Urgency::THIS_WAVE.0, level);
                    continue;
                }
                let queue = &mut pool.queues[level];
                let count = if level == Urgency::NOW.0 {
                    queue.len()
                } else {
                    queue.len().div_ceil(2).min(BATCH)
                };
                self.taken.extend(queue.drain(..count));
                pool.busy += 1;
                return self.taken.pop_front();
            }
            if pool.busy == 0 {
                break;
            }
            is_hungry.0.store(true, Ordering::Relaxed);
            if std::mem::replace(&mut may_spin, false) {
                drop(pool);
                (0..SPINS)
                    .take_while(|_| is_hungry.0.load(Ordering::Relaxed))
                    .for_each(|_| std::hint::spin_loop());
                pool = lock.lock();
            } else {
                wake.wait(&mut pool);
                may_spin = true;
            }
        }
        None
    }
}

impl Drop for Agenda<'_> {
    /// When one thread leaves, all do: the work is done, or a pause is due, or it has panicked.
    fn drop(&mut self) {
        let mut pool = self.schedule.pool.lock();
        self.made[Urgency::NOW.0].append(&mut self.taken);
        pool.queues.iter_mut().zip(&mut self.made).for_each(|(shared, own)| shared.append(own));
        pool.is_finished = true;
        self.schedule.is_hungry.0.store(false, Ordering::Relaxed);
        self.schedule.wake.notify_all();
    }
}
