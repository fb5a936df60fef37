//! Prints each figure beside its target, and turns the misses into the exit status.

use std::process::ExitCode;

/// The exit status when only known misses occurred. It is still a failure, but tells `benches/run`
/// that nothing new is missed.
const ONLY_KNOWN_MISSES: u8 = 3;

#[derive(Default)]
pub struct Targets {
    has_new_miss: bool,
    has_known_miss: bool,
}

impl Targets {
    /// A figure that could not be measured is NaN, and misses.
    pub fn at_least(&mut self, what: &str, found: f64, target: f64) {
        self.judge(what, found, &format!("{target} or more"), found >= target);
    }

    /// A figure that could not be measured is NaN, and misses.
    pub fn at_most(&mut self, what: &str, found: f64, target: f64) {
        self.judge(what, found, &format!("{target} or less"), found <= target);
    }

    pub fn within(&mut self, what: &str, found: f64, least: f64, most: f64) {
        self.judge(what, found, &format!("{least} to {most}"), (least..=most).contains(&found));
    }

    /// Like `at_most`, for a target that `docs/performance.md` lists as missed.
    pub fn at_most_known_missed(&mut self, what: &str, found: f64, target: f64) {
        if found > target {
            println!("{what}: {found:.3} (target {target} or less: MISSED, a known miss)");
            self.has_known_miss = true;
        } else {
            self.at_most(what, found, target);
        }
    }

    fn judge(&mut self, what: &str, found: f64, target: &str, is_met: bool) {
        let verdict = if is_met { "met" } else { "MISSED" };
        println!("{what}: {found:.3} (target {target}: {verdict})");
        self.has_new_miss |= !is_met;
    }

    pub fn exit_code(&self) -> ExitCode {
        if self.has_new_miss {
            ExitCode::FAILURE
        } else if self.has_known_miss {
            ExitCode::from(ONLY_KNOWN_MISSES)
        } else {
            ExitCode::SUCCESS
        }
    }
}
