//! Union–find, for the connected parts of boundaries, slices and supports.

/// Disjoint sets of indices, in which the root of a set is its least member.
pub struct DisjointSets {
    parents: Vec<u32>,
}

impl DisjointSets {
    /// Each index below `count` in a set of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    /// Several collections as one, the members of each numbered after those before.
    pub fn chained(parts: Vec<Self>) -> Self {
        let mut parents = Vec::with_capacity(parts.iter().map(|part| part.parents.len()).sum());
        for part in parts {
            let offset = parents.len() as u32;
            parents.extend(part.parents.iter().map(|parent| parent + offset));
        }
        Self { parents }
    }

    /// The least member of the set that holds this one.
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.parents[member] as usize != member {
            self.parents[member] = self.parents[self.parents[member] as usize];
            member = self.parents[member] as usize;
        }
        member
    }

    /// Unites the sets of two members.
    pub fn join(&mut self, a: usize, b: usize) {
        let a = self.find(a);
        let b = self.find(b);
        self.parents[a.max(b)] = a.min(b) as u32;
    }
}
