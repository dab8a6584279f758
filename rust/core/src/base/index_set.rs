//! A set of small numbers, to change and to draw from in constant time.

const ABSENT: u32 = u32::MAX;

#[derive(Default)]
pub struct IndexSet {
    members: Vec<u32>,
    places: Vec<u32>,
}

impl IndexSet {
    pub fn below(end: usize) -> Self {
        Self { members: Vec::new(), places: vec![ABSENT; end] }
    }

    pub fn members(&self) -> &[u32] {
        &self.members
    }

    pub fn contains(&self, index: u32) -> bool {
        self.places[index as usize] != ABSENT
    }

    pub fn insert(&mut self, index: u32) {
        if !self.contains(index) {
            self.places[index as usize] = self.members.len() as u32;
            self.members.push(index);
        }
    }

    pub fn remove(&mut self, index: u32) {
        let place = std::mem::replace(&mut self.places[index as usize], ABSENT);
        if place != ABSENT {
            self.members.swap_remove(place as usize);
            self.members.get(place as usize).inspect(|&&it| self.places[it as usize] = place);
        }
    }

    pub fn clear(&mut self) {
        self.members.drain(..).for_each(|index| self.places[index as usize] = ABSENT);
    }
}
