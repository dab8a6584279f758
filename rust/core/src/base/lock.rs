//! Locks that a panic on another thread does not poison.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A thread that panics ends the search, so what it left half done is never used.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
