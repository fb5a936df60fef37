//! A curve, drawn in Braille characters of two by four dots.

const COLUMNS: usize = 60;
const ROWS: usize = 15;
/// The bit of each dot, by row and column.
const DOTS: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
/// The code point of the Braille character without dots.
const BLANK_BRAILLE: u32 = 0x2800;

/// `points` are evenly spaced in x, and there are two or more.
pub fn plot(points: &[[f64; 2]]) -> String {
    let [low, high] = [f64::min, f64::max]
        .map(|pick| points.iter().map(|point| point[1]).fold(points[0][1], pick));
    let height_at = |column: usize| {
        let y = points[column.min(2 * COLUMNS - 1) * (points.len() - 1) / (2 * COLUMNS - 1)][1];
        ((high - y) / (high - low).max(1e-300) * (4 * ROWS - 1) as f64).round() as usize
    };
    let mut cells = [[0; COLUMNS]; ROWS];
    for column in 0..2 * COLUMNS {
        let (here, next) = (height_at(column), height_at(column + 1));
        // Steep stretches are joined up.
        let dots = if next > here { here..next } else { (next + 1).min(here)..here + 1 };
        for dot in dots {
            cells[dot / 4][column / 2] |= DOTS[dot % 4][column % 2];
        }
    }
    let short = |number: f64| ((number * 1e4).round() / 1e4 + 0.0).to_string();
    let mut text = String::new();
    for (row, cells) in cells.iter().enumerate() {
        let label = match row {
            0 => short(high),
            _ if row == ROWS - 1 => short(low),
            _ => String::new(),
        };
        let line: String = cells
            .iter()
            .map(|&dots| char::from_u32(BLANK_BRAILLE + dots).filter(|_| dots != 0).unwrap_or(' '))
            .collect();
        text += &format!("{label:>8} │{}\n", line.trim_end());
    }
    let first = short(points[0][0]);
    let last = short(points[points.len() - 1][0]);
    let half = COLUMNS / 2;
    text + &format!("{:8} └{}\n{:10}{first:half$}{last:>half$}\n", "", "─".repeat(COLUMNS), "")
}
