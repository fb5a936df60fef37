//! Progress bars on standard error. They show only on a terminal.

use arbora::{Progress, Stage};
use indicatif::{ProgressBar, ProgressStyle};

#[derive(Default)]
pub struct Bars(Option<(Stage, ProgressBar)>);

impl Bars {
    pub fn show(&mut self, progress: Progress) {
        self.0.take_if(|(stage, _)| *stage != progress.stage);
        let (_, bar) = self.0.get_or_insert_with(|| {
            let label = if progress.stage == Stage::Simulating { "Simulating" } else { "Frames" };
            let style = ProgressStyle::with_template(
                "{prefix:>10} [{bar:36.green}] {pos}/{len}, {eta} left",
            );
            let style =
                style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
            (
                progress.stage,
                ProgressBar::new(progress.total as u64).with_style(style).with_prefix(label),
            )
        });
        bar.set_position(progress.done as u64);
    }
}
