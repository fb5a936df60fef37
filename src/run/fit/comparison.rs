//! Sets the sizes that a species grew to beside the measured ones.

use super::classes::median;
use super::history::{History, Sizes};
use crate::error::Diagnostic;
use crate::import::{Figure, Observation, Predictor, Spread};

/// Measurements that are all so many times too large or too small are likely to be in another unit.
const SUSPECT_RATIO: f64 = 3.0;

/// One figure at one age or diameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitRow {
    /// What is measured.
    pub figure: Figure,
    /// Which of `age` and `dbh` all the plants of this row share. The other is the seeds' median.
    pub by: Predictor,
    /// In the species' own unit of time.
    pub age: f64,
    /// In centimetres.
    pub dbh: f64,
    /// From the least to the greatest of the seeds.
    pub grown: Spread,
    /// The outermost percentiles of a table's class, or the 5th and the 95th of its single plants.
    pub measured: Option<Spread>,
}

impl FitRow {
    /// How far the seeds' median is outside the measured range, as a share of the nearer end: 0.2 is
    /// a fifth above it, -0.2 a fifth below, and 0 within. It is infinite above a range that ends at 0.
    pub fn outside(&self) -> Option<f64> {
        let measured = self.measured?;
        let nearest = self.grown.median.clamp(measured.low, measured.high);
        Some(if nearest == self.grown.median { 0.0 } else { self.grown.median / nearest - 1.0 })
    }

    pub(super) fn at(&self) -> f64 {
        match self.by {
            Predictor::Age => self.age,
            Predictor::Dbh => self.dbh,
        }
    }
}

fn spread(values: impl Iterator<Item = f64>) -> Option<Spread> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let (&low, &high) = (values.first()?, values.last()?);
    Some(Spread { low, median: median(&values), high, count: Some(values.len()) })
}

/// `None` if no seed has the figure at that age or diameter.
pub fn row(histories: &[History], figure: Figure, by: Predictor, at: f64) -> Option<FitRow> {
    let sizes: Vec<Sizes> = histories.iter().filter_map(|history| history.at(by, at)).collect();
    let middle = |along: Predictor| match along == by {
        true => Some(at),
        false => Some(spread(sizes.iter().map(|sizes| sizes.along(along)))?.median),
    };
    Some(FitRow {
        figure,
        by,
        age: middle(Predictor::Age)?,
        dbh: middle(Predictor::Dbh)?,
        grown: spread(sizes.iter().filter_map(|sizes| sizes.get(figure)))?,
        measured: None,
    })
}

/// A row for each class that the species reaches, and for each figure at each of the other `ages`.
pub fn rows(histories: &[History], ages: &[f64], classes: &[Observation]) -> Vec<FitRow> {
    let mut rows = Vec::new();
    for class in classes {
        if let Some(row) = row(histories, class.figure, class.by, class.at) {
            rows.push(FitRow { measured: Some(class.spread), ..row });
        }
    }
    for figure in Figure::ALL {
        for &age in ages {
            let is_same =
                |row: &FitRow| (row.figure, row.by, row.age) == (figure, Predictor::Age, age);
            if !rows.iter().any(is_same) {
                rows.extend(row(histories, figure, Predictor::Age, age));
            }
        }
    }
    rows.sort_by(|a, b| (a.figure, a.by).cmp(&(b.figure, b.by)).then(a.at().total_cmp(&b.at())));
    rows
}

/// Tells of the classes that have no row, and of figures that look to be in another unit.
pub fn warnings(rows: &[FitRow], classes: &[Observation], end: f64) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let has_row = |class: &Observation| {
        rows.iter().any(|row| (row.figure, row.by, row.at()) == (class.figure, class.by, class.at))
    };
    for (by, name, unit) in [(Predictor::Age, "an age", ""), (Predictor::Dbh, "a dbh", " cm")] {
        let left = classes.iter().filter(|class| class.by == by && !has_row(class));
        if let Some(Spread { low, high, .. }) = spread(left.map(|class| class.at)) {
            let [low, high, end] = [low, high, end].map(|number| number as f32);
            let range = if low == high { format!("{low}") } else { format!("{low} to {high}") };
            let message = format!("some measurements at {name} of {range}{unit} are not compared");
            let help = format!("no seed has such a figure by age {end}; `--ages` can go further");
            warnings.push(Diagnostic::error(message).help(help).into_warning());
        }
    }
    for figure in Figure::ALL {
        let grown = rows.iter().filter(|row| row.figure == figure && row.grown.median > 0.0);
        let ratios = grown.filter_map(|row| Some(row.measured?.median / row.grown.median));
        if let Some(Spread { low, high, median, .. }) = spread(ratios)
            && (low > SUSPECT_RATIO || high < 1.0 / SUSPECT_RATIO)
        {
            let message =
                format!("the measured `{figure}` is about {median:.3} times the species'");
            let help =
                "if the table is in another unit, name that in its heading, as in `height_ft`";
            warnings.push(Diagnostic::error(message).help(help).into_warning());
        }
    }
    warnings
}
