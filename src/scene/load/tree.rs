//! Checks a species' `Tree(..)`.

use std::ops::RangeInclusive;

use crate::growth::tree::Habit;
use crate::scene::ron::document::Field;

pub fn check(field: &Field, habit: &Habit) {
    for (name, value, range) in [
        ("years", habit.years, 1..=1000),
        ("trunks", habit.trunks, 1..=100),
        ("bud_life", habit.bud_life, 0..=1000),
        ("leaves", habit.leaves, 0..=100),
        ("leafy", habit.leafy, 0..=1000),
    ] {
        field.at(name).count(value, range);
    }
    for (name, value, range) in [
        ("internode", habit.internode, 0.001..=100.0),
        ("bole", habit.bole, 0.0..=1000.0),
        ("vigour", habit.vigour, 0.0..=1000.0),
        ("light_pull", habit.light_pull, -10.0..=10.0),
        ("shedding", habit.shedding, 0.0..=10.0),
        ("twig_width", habit.twig_width, 0.0001..=10.0),
        ("pipe_exponent", habit.pipe_exponent, 1.0..=10.0),
        ("leaf_angle", habit.leaf_angle, 0.0..=180.0),
    ] {
        field.at(name).number(value, range);
    }
    check_list(&field.at("apical_control"), &habit.apical_control, 0.01..=0.99);
    check_list(&field.at("reach"), &habit.reach, 0.0..=1000.0);
    check_list(&field.at("shoot"), &habit.shoot, 0.0..=50.0);
    check_list(&field.at("buds"), &habit.buds, 0.0..=20.0);
    check_list(&field.at("whorl"), &habit.whorl, 0.0..=20.0);
    check_list(&field.at("angle"), &habit.angle, 0.0..=180.0);
    check_list(&field.at("rise"), &habit.rise, -10.0..=10.0);
    check_list(&field.at("wander"), &habit.wander, 0.0..=10.0);
}

fn check_list<T: Copy + Into<f64>>(field: &Field, list: &[T], range: RangeInclusive<f64>) {
    if list.is_empty() {
        field
            .refuse("this list is empty", "give a value for the trunk, and more for higher orders");
    }
    for (index, &value) in list.iter().enumerate() {
        field.item(index).number(value, range.clone());
    }
}
