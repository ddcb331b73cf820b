//! Sums, maxima and lists over all ranks. Every function here is collective.

use std::ffi::c_int;
use std::hash::{BuildHasher, Hash};

use nalgebra::SMatrix;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::accord::{gather_bytes, laid_out, meet, parted, together};
use super::shim::{self, abort, call, count, int, is_first, is_job};
use crate::Result;

/// What can be sent.
pub trait Message: Serialize + DeserializeOwned {}
impl<T: Serialize + DeserializeOwned> Message for T {}

fn encoded(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).unwrap_or_else(|fault| abort(&format!("a message could not be written: {fault}")))
}

fn decoded<T: Message>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).unwrap_or_else(|fault| abort(&format!("a message could not be read: {fault}")))
}

#[track_caller]
fn combine(values: &mut [f64], kind: c_int) {
    if is_job() {
        meet();
        // SAFETY: the slice has that length.
        call(|| unsafe { shim::qf_combine(values.as_mut_ptr(), int(values.len()), kind) });
    }
}

/// Replaces each number by its sum.
#[track_caller]
pub fn add_up(values: &mut [f64]) {
    combine(values, shim::SUM);
}

/// Replaces each number by its maximum.
#[track_caller]
pub fn raise(values: &mut [f64]) {
    combine(values, shim::MAX);
}

/// The sum of a number.
#[track_caller]
pub fn sum(mut value: f64) -> f64 {
    add_up(std::slice::from_mut(&mut value));
    value
}

/// The sum of a vector or a matrix.
#[track_caller]
pub fn summed<const R: usize, const C: usize>(mut value: SMatrix<f64, R, C>) -> SMatrix<f64, R, C> {
    add_up(value.as_mut_slice());
    value
}

/// The sum of a count.
#[track_caller]
pub fn total(count: usize) -> usize {
    sum(count as f64) as usize
}

/// The maximum of a number.
#[track_caller]
pub fn max(mut value: f64) -> f64 {
    raise(std::slice::from_mut(&mut value));
    value
}

/// Whether something holds on any rank.
#[track_caller]
pub fn any(holds: bool) -> bool {
    max(holds.into()) > 0.0
}

/// Whether it holds on all.
#[track_caller]
pub fn all(holds: bool) -> bool {
    !any(!holds)
}

/// Each rank's value. This rank's own is passed through, and so keeps the fields that are not sent.
#[track_caller]
pub fn gathered<T: Message>(own: T) -> Vec<T> {
    if !is_job() {
        return vec![own];
    }
    meet();
    let mut all: Vec<T> = gather_bytes(&encoded(&own)).iter().map(|bytes| decoded(bytes)).collect();
    all[shim::own()] = own;
    all
}

/// The lists of all ranks, one after another.
#[track_caller]
pub fn listed<T: Message>(own: Vec<T>) -> Vec<T> {
    if is_job() { gathered(own).into_iter().flatten().collect() } else { own }
}

/// The value of the one rank that has any.
#[track_caller]
pub fn from_holder<T: Message>(own: Option<T>) -> Option<T> {
    gathered(own).into_iter().flatten().next()
}

/// Has the first rank alone carry out a job, and gives all its result.
#[track_caller]
pub fn from_first<T: Message>(job: impl FnOnce() -> Result<T>) -> Result<T> {
    let own = together(|| is_first().then(job).transpose())?;
    Ok(from_holder(own).unwrap_or_else(|| abort("the first rank sent nothing")))
}

/// The least of the `count` highest among the values of all ranks; −∞ if they have fewer.
#[track_caller]
pub fn least_of_highest(own: Vec<f64>, count: usize) -> f64 {
    let mut all = listed(own);
    all.sort_unstable_by(|a, b| b.total_cmp(a));
    all.get(count - 1).copied().unwrap_or(f64::NEG_INFINITY)
}

/// Sends a list to each rank, and gives that from each.
#[track_caller]
pub fn exchange<T: Message>(rank_to_list: Vec<Vec<T>>) -> Vec<Vec<T>> {
    if !is_job() {
        return rank_to_list;
    }
    meet();
    let messages =
        Vec::from_iter(rank_to_list.into_iter().map(|own| if own.is_empty() { Vec::new() } else { encoded(&own) }));
    let sent_counts = Vec::from_iter(messages.iter().map(|own| int(own.len())));
    let (sent_starts, _) = laid_out(&sent_counts);
    let sent = messages.concat();
    let mut counts = vec![0; count()];
    assert_eq!(sent_counts.len(), counts.len());
    // SAFETY: both have a count for each rank.
    call(|| unsafe { shim::qf_exchange_counts(sent_counts.as_ptr(), counts.as_mut_ptr()) });
    let (starts, mut received) = laid_out(&counts);
    // SAFETY: each buffer is as long as its counts.
    call(|| unsafe {
        let [sent_counts, sent_starts, counts, starts] =
            [&sent_counts, &sent_starts, &counts, &starts].map(|own| own.as_ptr());
        shim::qf_exchange(sent.as_ptr(), sent_counts, sent_starts, received.as_mut_ptr(), counts, starts)
    });
    parted(&received, &counts).iter().map(|bytes| if bytes.is_empty() { Vec::new() } else { decoded(bytes) }).collect()
}

/// On the first rank the lists of all, and on the others none.
#[track_caller]
pub fn to_first<T: Message>(own: Vec<T>) -> Vec<T> {
    let lists = [own].into_iter().chain(std::iter::repeat_with(Vec::new)).take(count());
    exchange(lists.collect()).into_iter().flatten().collect()
}

/// Puts each question to a rank, and gives the answers in their order. `answer` gets all that are put to this one.
#[track_caller]
pub fn ask<Q: Message, A: Message>(questions: Vec<(usize, Q)>, answer: impl FnOnce(Vec<Q>) -> Vec<A>) -> Vec<A> {
    let asked = Vec::from_iter(questions.iter().map(|own| own.0));
    let mut rank_to_list = Vec::from_iter((0..count()).map(|_| Vec::new()));
    questions.into_iter().for_each(|(rank, question)| rank_to_list[rank].push(question));
    let received = exchange(rank_to_list);
    let lengths = Vec::from_iter(received.iter().map(Vec::len));
    let mut answers = answer(received.into_iter().flatten().collect()).into_iter();
    let replies = exchange(lengths.into_iter().map(|length| answers.by_ref().take(length).collect()).collect());
    let mut replies = Vec::from_iter(replies.into_iter().map(Vec::into_iter));
    asked.into_iter().filter_map(|rank| replies[rank].next()).collect()
}

/// Adds to the number of each key those that other ranks have for it.
#[track_caller]
pub fn sums_by_key<K: Message + Copy + Eq + Hash>(key_to_number: &mut FxHashMap<K, f64>) {
    let question =
        |(&key, &number): (&K, &f64)| ((FxBuildHasher.hash_one(key) % count() as u64) as usize, (key, number));
    let sums = ask(key_to_number.iter().map(question).collect(), |entries: Vec<(K, f64)>| {
        let mut sums: FxHashMap<K, f64> = FxHashMap::default();
        entries.iter().for_each(|&(key, number)| *sums.entry(key).or_default() += number);
        entries.iter().map(|(key, _)| sums[key]).collect()
    });
    key_to_number.values_mut().zip(sums).for_each(|(number, sum)| *number = sum);
}
