//! Moving whatever descends from a moved particle.

use crate::chains::Tree;
use crate::kinematics::{Axes, FourVector, RestFrame, Vec3};
use crate::record::{Change, Particle};

/// Where a decay product flies in its parent's rest frame.
#[derive(Clone, Copy)]
pub struct Flight<'a> {
    pub rest: &'a RestFrame,
    pub direction: Vec3,
}

/// A Lorentz transformation: components in one frame become those in another.
pub struct Transport {
    from: RestFrame,
    to: RestFrame,
}

impl Transport {
    /// Takes one frame to another, and a direction in the first to one in the second, with a
    /// `turn` about it.
    pub fn new(old: Flight, new: Flight, turn: (f64, f64)) -> Self {
        Self {
            from: old.rest.with_axes(&Axes::around(old.direction)),
            to: new.rest.with_axes(&Axes::around(new.direction).turned(turn)),
        }
    }

    fn apply(&self, momentum: FourVector) -> FourVector {
        self.to.in_lab(self.from.measure(momentum))
    }
}

/// An event, and the changes that one copy makes to it.
pub struct EventChanges<'a> {
    pub particles: &'a [Particle],
    pub tree: &'a Tree,
    pub changes: &'a mut [Change],
    pub stack: &'a mut Vec<(usize, FourVector)>,
}

impl EventChanges<'_> {
    /// Moves `daughters`, which must come to sum to `total`, and all below them.
    pub fn carry(
        &mut self,
        daughters: impl Iterator<Item = usize>,
        total: FourVector,
        transport: &Transport,
    ) {
        self.stack.clear();
        self.place(daughters, total, transport);
        while let Some((line, momentum)) = self.stack.pop() {
            self.changes[line].momentum = Some(momentum);
            self.place(self.tree.children(line), momentum, transport);
        }
    }

    fn place(
        &mut self,
        daughters: impl Iterator<Item = usize>,
        total: FourVector,
        transport: &Transport,
    ) {
        let start = self.stack.len();
        self.stack
            .extend(daughters.map(|line| (line, transport.apply(self.particles[line].momentum))));
        // A boost magnifies the input's rounding. The hardest daughter takes up the remainder.
        let placed = &mut self.stack[start..];
        let remainder = total - placed.iter().map(|(_, momentum)| *momentum).sum();
        if let Some((_, hardest)) = placed.iter_mut().max_by(|a, b| a.1.e.total_cmp(&b.1.e)) {
            *hardest = *hardest + remainder;
        }
    }

    /// Gives a two-body decay new daughters: the first has the momentum `first`, and the flight
    /// `new` in the frame of their new sum `total`.
    #[inline]
    pub fn split(&mut self, lines: [usize; 2], first: FourVector, total: FourVector, new: Flight) {
        let momenta = [first, total - first];
        for (line, momentum) in lines.into_iter().zip(momenta) {
            self.changes[line].momentum = Some(momentum);
        }
        if lines.iter().any(|&line| self.tree.has_children(line)) {
            let old = lines.map(|line| self.particles[line].momentum);
            self.follow(&[(lines[0], momenta[0]), (lines[1], momenta[1])], old, new);
        }
    }

    /// Turns what hangs from `moved` as the two-body decay to the momenta `old` has been turned.
    #[cold]
    pub fn follow(&mut self, moved: &[(usize, FourVector)], old: [FourVector; 2], new: Flight) {
        let sum = old[0] + old[1];
        let from = RestFrame::LAB.boosted_to(sum, sum.mass_squared().sqrt());
        let transport = Transport::new(
            Flight { rest: &from, direction: from.direction_of(old[0]) },
            new,
            (1.0, 0.0),
        );
        for &(line, momentum) in moved {
            self.carry(self.tree.children(line), momentum, &transport);
        }
    }

    pub fn set_spin(&mut self, first_copy: usize, spin: i8) {
        for line in self.tree.copies(first_copy) {
            self.changes[line].spin = Some(spin);
        }
    }
}
