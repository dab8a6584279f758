//! Short nogoods on their way from one thread's engine to the others'.

use std::sync::Mutex;

use crate::base::lock;
use crate::cp::search::exchange::{Exchange, Nogoods};

/// An engine that has not been to the root for long misses the nogoods beyond this many.
const MOST_UNREAD: usize = 1 << 14;

/// One for each thread that has asked.
#[derive(Default)]
pub struct Mailboxes(Mutex<Vec<Nogoods>>);

impl Mailboxes {
    /// Sends what a thread's engine has offered, and hands it what has come.
    pub fn exchange(&self, thread: usize, exchange: &mut Exchange) {
        let mut mailboxes = lock(&self.0);
        if mailboxes.len() <= thread {
            mailboxes.resize_with(thread + 1, Vec::new);
        }
        for (_, mailbox) in mailboxes.iter_mut().enumerate().filter(|it| it.0 != thread) {
            let room = MOST_UNREAD - mailbox.len();
            mailbox.extend(exchange.outgoing.iter().take(room).cloned());
        }
        exchange.outgoing.clear();
        if exchange.incoming.len() < MOST_UNREAD {
            exchange.incoming.append(&mut mailboxes[thread]);
        }
    }
}
