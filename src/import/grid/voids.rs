//! The numbers that stand for a missing value.

use super::options::Reading;
use crate::limits;

/// It marks a missing value wherever a file states no other. It is ESRI's default.
const DEFAULT_NO_DATA: f32 = -9999.0;
/// These mark one if no real value is near them, whatever a file states. SRTM's is -32768.
const USUAL_MARKS: [f32; 7] = [-9999.0, -32767.0, -32768.0, -99999.0, -999_999.0, 32767.0, 65535.0];
/// These are used as marks too, but could be heights.
const DOUBTFUL_MARKS: [f32; 4] = [-999.0, -999.9, -99.0, 9999.0];
/// A mark stands apart if no real value comes this share of the way to it from 0.
const NEAR_SHARE: f32 = 0.5;

/// Turns the missing values into NaN. `stated` is the mark that the file gives.
pub fn mark(values: &mut [f32], stated: Option<f32>, reading: &mut Reading) {
    let certain = [stated.unwrap_or(DEFAULT_NO_DATA), reading.options.no_data.unwrap_or(f32::NAN)];
    let (mut low, mut high) = (0f32, 0f32);
    let mut found = Vec::new();
    for value in values.iter_mut() {
        if certain.contains(value) || f64::from(value.abs()) > limits::EXTENT {
            *value = f32::NAN;
        } else if *value < low || *value > high {
            if !USUAL_MARKS.contains(value) && !DOUBTFUL_MARKS.contains(value) {
                low = low.min(*value);
                high = high.max(*value);
            } else if !found.contains(value) {
                found.push(*value);
            }
        }
    }
    // The white of a mask is no mark.
    found.retain(|&mark| {
        !(low..=high).contains(&(NEAR_SHARE * mark)) && (mark < 0.0 || reading.options.is_terrain)
    });
    for mark in found {
        if USUAL_MARKS.contains(&mark) {
            for value in values.iter_mut().filter(|value| **value == mark) {
                *value = f32::NAN;
            }
        } else if reading.options.no_data.is_none() {
            reading.doubt(
                format!("{mark} is taken for a height, though it is far from all the others"),
                format!("if it marks a void, give `no_data: {mark}`"),
            );
        }
    }
}
