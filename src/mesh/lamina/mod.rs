//! A life-like blade: maps painted from its margin and veins, on a few triangles that hug its outline.
//!
//! Lengths are in blade lengths. The stalk ends at the origin, and the tip is at (0, 1).

mod atlas;
mod drawing;
mod hull;
mod maps;
mod margin;
mod polyline;
mod templates;
mod veins;

pub use templates::LaminaTemplates;

#[cfg(test)]
mod tests;
