//! Items that several ranks hold, of which one has the *original*. PETSc's star forests carry their values.

use std::ffi::c_int;
use std::sync::Arc;

use super::accord::{Handle, meet};
use super::collective::ask;
use super::shim::{self, call, int};

/// Which of this rank's items are copies, and which have any. The default has none. Its methods are collective.
///
/// A list of values has the same number for each item.
#[derive(Clone, Debug, Default)]
pub struct Copies(Option<Arc<Forest>>);

#[derive(Debug)]
struct Forest {
    handle: Handle,
    count: usize,
    /// The originals that have copies, ascending, and then the copies, likewise.
    shared: Vec<u32>,
    originals: usize,
}

impl Copies {
    /// Of so many items. Each copy, ascending, comes with the rank of its original and the index there.
    #[track_caller]
    pub fn new(count: usize, copies: &[[u32; 3]]) -> Self {
        let mut shared = Vec::new();
        let questions = copies.iter().map(|&[_, rank, index]| (rank as usize, index)).collect();
        let places = ask(questions, |wanted: Vec<u32>| {
            shared.clone_from(&wanted);
            shared.sort_unstable();
            shared.dedup();
            wanted.iter().map(|index| shared.partition_point(|own| own < index) as u32).collect()
        });
        let places = Vec::from_iter(copies.iter().zip(places).map(|(copy, place): (_, u32)| [copy[1], place]));
        let originals = shared.len();
        shared.extend(copies.iter().map(|copy| copy[0]));
        // SAFETY: there is a place for each copy, and it is that of a root.
        let make = |handle| unsafe { shim::qf_forest_new(int(originals), int(places.len()), places.as_ptr(), handle) };
        Self(Some(Arc::new(Forest { handle: Handle::new(make, shim::qf_forest_free), count, shared, originals })))
    }

    /// The items that are copies or have any. It is not collective.
    pub fn shared(&self) -> &[u32] {
        self.0.as_ref().map_or(&[], |forest| &forest.shared)
    }

    /// Those that are copies, ascending. It is not collective.
    pub fn copies(&self) -> &[u32] {
        self.0.as_ref().map_or(&[], |forest| &forest.shared[forest.originals..])
    }

    /// Gives each copy its original's words.
    #[track_caller]
    pub fn share_words(&self, words: &mut [u64]) {
        let Some(forest) = &self.0 else { return };
        forest.for_columns(words, |column| forest.copy(column));
    }

    /// Gives each copy its original's numbers.
    #[track_caller]
    pub fn share(&self, values: &mut [f64]) {
        let Some(forest) = &self.0 else { return };
        forest.for_columns(values, |column| forest.copy_numbers(column));
    }

    /// Gives an original and its copies the sums of their numbers.
    #[track_caller]
    pub fn add_up(&self, values: &mut [f64]) {
        let Some(forest) = &self.0 else { return };
        forest.for_columns(values, |column| forest.combine(column, shim::SUM));
    }

    /// Gives them the maxima.
    #[track_caller]
    pub fn raise(&self, values: &mut [f64]) {
        let Some(forest) = &self.0 else { return };
        forest.for_columns(values, |column| forest.combine(column, shim::MAX));
    }

    /// Sets a flag on all of them if any has it.
    #[track_caller]
    pub fn raise_flags(&self, flags: &mut [bool]) {
        let Some(forest) = &self.0 else { return };
        forest.for_columns(flags, |column| {
            let mut numbers = Vec::from_iter(column.iter().map(|&flag| f64::from(flag)));
            forest.combine(&mut numbers, shim::MAX);
            column.iter_mut().zip(numbers).for_each(|(flag, number)| *flag = number > 0.0);
        });
    }

    /// Like [`Copies::raise`], for one number of each item that is [shared](Copies::shared), in that order.
    #[track_caller]
    pub fn raise_shared(&self, values: &mut [f64]) {
        let Some(forest) = &self.0 else { return };
        meet();
        forest.combine(values, shim::MAX);
    }
}

impl Forest {
    /// Has each of the shared items' values changed in turn.
    #[track_caller]
    fn for_columns<T: Copy>(&self, values: &mut [T], change: impl Fn(&mut [T])) {
        meet();
        let width = values.len() / self.count;
        assert_eq!(values.len(), width * self.count);
        for column in 0..width {
            let places = self.shared.iter().map(|&item| item as usize * width + column);
            let mut own = Vec::from_iter(places.clone().map(|place| values[place]));
            change(&mut own);
            places.zip(own).for_each(|(place, value)| values[place] = value);
        }
    }

    fn copy(&self, words: &mut [u64]) {
        assert_eq!(words.len(), self.shared.len());
        let (roots, leaves) = words.split_at_mut(self.originals);
        // SAFETY: the two have the lengths that the forest was made with.
        call(|| unsafe { shim::qf_forest_copy(self.handle.pointer(), roots.as_ptr(), leaves.as_mut_ptr()) });
    }

    fn copy_numbers(&self, values: &mut [f64]) {
        let mut words = Vec::from_iter(values.iter().map(|value| value.to_bits()));
        self.copy(&mut words);
        values.iter_mut().zip(words).for_each(|(value, word)| *value = f64::from_bits(word));
    }

    fn combine(&self, values: &mut [f64], kind: c_int) {
        assert_eq!(values.len(), self.shared.len());
        let (roots, leaves) = values.split_at_mut(self.originals);
        // SAFETY: the two have the lengths that the forest was made with.
        call(|| unsafe { shim::qf_forest_combine(self.handle.pointer(), roots.as_mut_ptr(), leaves.as_ptr(), kind) });
        self.copy_numbers(values);
    }
}
