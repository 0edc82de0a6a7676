//! The emitted Scheme: how it reads, and what it does on each real host.

mod alike;
mod failures;
mod host_forms;
mod layout;
mod libraries;
mod naming;
mod r5rs;
#[cfg(unix)]
mod runner;
mod scale;
mod scopes;
mod support_code;
