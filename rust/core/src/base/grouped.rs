//! Lists by key in one allocation, for adjacency that is built once and read often.

use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Grouped<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Grouped<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy> Grouped<T> {
    /// Groups items by their keys, all below `keys`, keeping their order.
    pub fn new(keys: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0u32; keys + 2];
        pairs.clone().for_each(|(key, _)| starts[key + 2] += 1);
        (2..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let filler = pairs.clone().next().map(|(_, item)| item);
        let mut items = filler.map_or_else(Vec::new, |item| vec![item; starts[keys + 1] as usize]);
        for (key, item) in pairs {
            items[starts[key + 1] as usize] = item;
            starts[key + 1] += 1;
        }
        starts.pop();
        Self { starts, items }
    }

    /// Lists of these lengths, to be filled in.
    pub fn of_lengths(lengths: &[u32]) -> Self
    where
        T: Default,
    {
        let mut starts = vec![0; lengths.len() + 1];
        lengths.iter().enumerate().for_each(|(key, len)| starts[key + 1] = starts[key] + len);
        Self { items: vec![T::default(); starts[lengths.len()] as usize], starts }
    }
}

impl<T> Grouped<T> {
    pub fn keys(&self) -> usize {
        self.starts.len() - 1
    }

    /// Adds a key after the others.
    pub fn push(&mut self, items: impl IntoIterator<Item = T>) {
        self.items.extend(items);
        self.starts.push(self.items.len() as u32);
    }

    /// Where a key's items lie in [`Grouped::items`].
    #[inline]
    pub fn span(&self, key: usize) -> Range<usize> {
        self.starts[key] as usize..self.starts[key + 1] as usize
    }

    #[inline]
    pub fn get(&self, key: usize) -> &[T] {
        &self.items[self.span(key)]
    }

    pub fn get_mut(&mut self, key: usize) -> &mut [T] {
        let span = self.span(key);
        &mut self.items[span]
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }
}
