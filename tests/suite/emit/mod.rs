//! The emitted Scheme: how it reads, and what it does on each real host.

mod failures;
mod layout;
mod libraries;
mod naming;
mod r5rs;
#[cfg(unix)]
mod runner;
mod scale;
mod scopes;
