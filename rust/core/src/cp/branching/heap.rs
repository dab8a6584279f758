//! A binary heap of numbered things by score, whose members know their positions.

const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Record {
    score: f64,
    position: u32,
}

#[derive(Default)]
pub struct Heap {
    members: Vec<u32>,
    /// By number, for members and others alike.
    records: Vec<Record>,
}

impl Heap {
    /// Makes room for the numbers below `count`. New ones have no score and are not members.
    pub fn grow(&mut self, count: usize) {
        self.records.resize(count, Record { score: 0.0, position: ABSENT });
    }

    #[inline]
    pub fn score(&self, number: usize) -> f64 {
        self.records[number].score
    }

    #[inline]
    pub fn raise(&mut self, number: usize, increment: f64) {
        self.records[number].score += increment;
        if self.records[number].position != ABSENT {
            self.sift_up(self.records[number].position as usize, number);
        }
    }

    pub fn scale(&mut self, factor: f64) {
        self.records.iter_mut().for_each(|record| record.score *= factor);
    }

    #[inline]
    pub fn insert(&mut self, number: usize) {
        if self.records[number].position == ABSENT {
            self.members.push(0);
            self.sift_up(self.members.len() - 1, number);
        }
    }

    #[inline]
    pub fn top(&self) -> Option<usize> {
        self.members.first().map(|&number| number as usize)
    }

    /// Removes the top, which must exist.
    pub fn pop(&mut self) {
        self.records[self.members[0] as usize].position = ABSENT;
        let Some(last) = self.members.pop().filter(|_| !self.members.is_empty()) else { return };
        let (last, mut position) = (last as usize, 0);
        while let Some(&left) = self.members.get(2 * position + 1) {
            let right = self.members.get(2 * position + 2).copied().unwrap_or(left);
            let is_right = self.score(right as usize) > self.score(left as usize);
            let child = if is_right { right } else { left } as usize;
            if self.score(child) <= self.score(last) {
                break;
            }
            self.place(position, child);
            position = 2 * position + 1 + usize::from(is_right);
        }
        self.place(position, last);
    }

    fn place(&mut self, position: usize, number: usize) {
        self.members[position] = number as u32;
        self.records[number].position = position as u32;
    }

    fn sift_up(&mut self, mut position: usize, number: usize) {
        while position > 0 {
            let parent = self.members[(position - 1) / 2] as usize;
            if self.score(parent) >= self.score(number) {
                break;
            }
            self.place(position, parent);
            position = (position - 1) / 2;
        }
        self.place(position, number);
    }
}
