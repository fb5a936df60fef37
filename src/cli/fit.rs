//! `arbora fit`: its table, and its verdict on each figure.

use std::io::{self, Write};

use arbora::{FitOptions, FitRow, Predictor, Result};

use super::args::{Arguments, Fit};
use super::bars;
use super::console::{print, say, warn};

const COLUMNS: &str = "figure,by,age,dbh_cm,min,median,max,measured_low,measured_median,\
                       measured_high,measured_n,outside_percent";
const SIGNIFICANT_DIGITS: usize = 4;

pub fn run(command: &Fit, arguments: &Arguments) -> Result<()> {
    let mut options = FitOptions::default();
    options.load = arguments.load_options();
    options.seeds = command.seeds;
    options.ages = command.ages.clone();
    options.measurements = command.measurements.clone();
    options.only = command.only.clone();
    options.out = command.out.clone();
    let report = arbora::fit(&command.species, &options, bars::reporter(arguments))?;
    print(|out| table(&report.rows, out))?;
    warn(&report.warnings);
    if !arguments.quiet {
        for series in report.rows.chunk_by(|a, b| (a.figure, a.by) == (b.figure, b.by)) {
            if let Some(verdict) = verdict(series) {
                say(verdict);
            }
        }
        say(format_args!("Wrote the chart: {}", report.chart.display()));
    }
    Ok(())
}

fn name(by: Predictor) -> &'static str {
    if by == Predictor::Age { "age" } else { "dbh" }
}

fn rounded(number: f64) -> f64 {
    format!("{number:.*e}", SIGNIFICANT_DIGITS - 1).parse().unwrap_or(number)
}

fn table(rows: &[FitRow], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{COLUMNS}")?;
    for row in rows {
        write!(out, "{},{}", row.figure, name(row.by))?;
        for number in [row.age, row.dbh, row.grown.low, row.grown.median, row.grown.high] {
            write!(out, ",{}", rounded(number))?;
        }
        let (Some(measured), Some(outside)) = (row.measured, row.outside()) else {
            writeln!(out, ",,,,,")?;
            continue;
        };
        let [low, median, high] = [measured.low, measured.median, measured.high].map(rounded);
        let count = measured.count.map_or(String::new(), |count| count.to_string());
        writeln!(out, ",{low},{median},{high},{count},{:.1}", 100.0 * outside)?;
    }
    Ok(())
}

/// How one figure agrees with its measurements, if it has any.
fn verdict(series: &[FitRow]) -> Option<String> {
    let compared: Vec<(&FitRow, f64)> =
        series.iter().filter_map(|row| Some((row, row.outside()?))).collect();
    let &(worst, outside) = compared.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    let within = compared.iter().filter(|(_, outside)| *outside == 0.0).count();
    let mut verdict = format!(
        "{} by {}: within {within} of {} measured ranges",
        worst.figure,
        name(worst.by),
        compared.len()
    );
    if outside != 0.0 {
        let side = if outside > 0.0 { "above" } else { "below" };
        let place = match worst.by {
            Predictor::Age => format!("age {}", rounded(worst.age)),
            _ => format!("{} cm", rounded(worst.dbh)),
        };
        verdict += &format!(", and at worst {:.1}% {side}, at {place}", 100.0 * outside.abs());
    }
    Some(verdict)
}
