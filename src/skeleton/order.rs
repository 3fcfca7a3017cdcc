//! The ordering of a skeleton's nodes, as a transitively closed bit matrix.

use smallvec::{SmallVec, smallvec};

use crate::model::{Edge, Node, StrandId};

/// Nodes are numbered strand after strand, and each has a row of the nodes that precede it.
#[derive(Clone)]
pub struct Order {
    /// The number of each strand's first node, and then the number of nodes.
    offsets: SmallVec<[u32; 16]>,
    words: usize,
    rows: Vec<u64>,
}

/// A set of nodes, by their numbers in one `Order`.
#[derive(PartialEq, Eq)]
pub struct NodeSet(SmallVec<[u64; 2]>);

/// A derived clone would go word by word.
impl Clone for NodeSet {
    fn clone(&self) -> Self {
        NodeSet::of_words(&self.0)
    }
}

impl NodeSet {
    #[inline]
    fn of_words(words: &[u64]) -> Self {
        match *words {
            [word] => NodeSet(SmallVec::from_buf_and_len([word, 0], 1)),
            _ => NodeSet(SmallVec::from_slice(words)),
        }
    }

    pub fn insert(&mut self, number: usize) {
        self.0[number / 64] |= 1 << (number % 64);
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    fn combine(&self, other: &NodeSet, op: impl Fn(u64, u64) -> u64) -> NodeSet {
        let mut result = self.clone();
        result.0.iter_mut().zip(&other.0).for_each(|(a, &b)| *a = op(*a, b));
        result
    }

    pub fn and(&self, other: &NodeSet) -> NodeSet {
        self.combine(other, |a, b| a & b)
    }

    pub fn minus(&self, other: &NodeSet) -> NodeSet {
        self.combine(other, |a, b| a & !b)
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        let (mut position, mut word) = (0, self.0.first().copied().unwrap_or(0));
        std::iter::from_fn(move || {
            while word == 0 {
                position += 1;
                word = *self.0.get(position)?;
            }
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            Some(position * 64 + bit)
        })
    }
}

impl Order {
    /// The least ordering with `edges` and the order along each strand, unless there is a cycle.
    /// Leaves in `edges` only those that no others imply, sorted by their targets.
    pub fn close(heights: impl Iterator<Item = usize>, edges: &mut Vec<Edge>) -> Option<Order> {
        let mut offsets: SmallVec<[u32; 16]> = smallvec![0];
        let mut count = 0;
        for height in heights {
            count += height;
            offsets.push(count as u32);
        }
        let words = count.div_ceil(64);
        let mut order = Order { offsets, words, rows: vec![0; count * words] };
        let rank = |node: Node| (node.strand.number() as u64) << 32 | node.index() as u64;
        edges.sort_unstable_by_key(|&(source, target)| {
            u128::from(rank(target)) << 64 | u128::from(rank(source))
        });
        edges.dedup();
        let strands = order.offsets.len() - 1;
        // For each strand: how many nodes have their rows, and where its next edges begin.
        let start = |strand| edges.partition_point(|edge| edge.1.strand.number() < strand);
        let mut progress: SmallVec<[(usize, usize); 16]> =
            (0..strands).map(|s| (0, start(s))).collect();
        let mut implied: SmallVec<[bool; 64]> = smallvec![false; edges.len()];
        while count > 0 {
            let remaining = count;
            for strand in (0..strands).rev().map(StrandId::new) {
                while progress[strand.number()].0 < order.height(strand) {
                    let (index, first) = progress[strand.number()];
                    let node = strand.at(index);
                    let last = first + edges[first..].iter().take_while(|e| e.1 == node).count();
                    let ready = |edge: &Edge| edge.0.index() < progress[edge.0.strand.number()].0;
                    if !edges[first..last].iter().all(ready) {
                        break;
                    }
                    order.fill_row(node, &edges[first..last], &mut implied[first..last]);
                    progress[strand.number()] = (index + 1, last);
                    count -= 1;
                }
            }
            if count == remaining {
                return None;
            }
        }
        let mut implied = implied.into_iter();
        edges.retain(|_| implied.next() == Some(false));
        Some(order)
    }

    fn fill_row(&mut self, node: Node, incoming: &[Edge], implied: &mut [bool]) {
        let number = self.number(node);
        if node.index() > 0 {
            self.inherit(number, number - 1);
            self.set(number, number - 1);
        }
        for &(source, _) in incoming {
            self.inherit(number, self.number(source));
        }
        for (&(source, _), implied) in incoming.iter().zip(implied) {
            *implied = self.precedes(source, node);
            self.set(number, self.number(source));
        }
    }

    fn inherit(&mut self, row: usize, from: usize) {
        for word in 0..self.words {
            self.rows[row * self.words + word] |= self.rows[from * self.words + word];
        }
    }

    fn set(&mut self, row: usize, column: usize) {
        self.rows[row * self.words + column / 64] |= 1 << (column % 64);
    }

    fn height(&self, strand: StrandId) -> usize {
        (self.offsets[strand.number() + 1] - self.offsets[strand.number()]) as usize
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.rows[..])
    }

    pub fn number(&self, node: Node) -> usize {
        self.offsets[node.strand.number()] as usize + node.index()
    }

    pub fn node(&self, number: usize) -> Node {
        let strand = self.offsets.partition_point(|&offset| offset as usize <= number) - 1;
        StrandId::new(strand).at(number - self.offsets[strand] as usize)
    }

    pub fn precedes(&self, early: Node, late: Node) -> bool {
        let column = self.number(early);
        self.rows[self.number(late) * self.words + column / 64] >> (column % 64) & 1 == 1
    }

    pub fn before(&self, node: Node) -> NodeSet {
        NodeSet::of_words(&self.rows[self.number(node) * self.words..][..self.words])
    }

    pub fn set_of(&self, nodes: impl IntoIterator<Item = Node>) -> NodeSet {
        let mut set = NodeSet(smallvec![0; self.words]);
        nodes.into_iter().for_each(|node| set.insert(self.number(node)));
        set
    }
}
