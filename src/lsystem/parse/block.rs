//! Reads blocks of statements.

use super::expression::{access, check_depth, expression};
use super::scope::Scope;
use super::text::{Cursor, Parsed};
use crate::lsystem::expr::{Block, Expr, Operator, Statement};

/// Reads `{ ... }`.
pub fn block(cursor: &mut Cursor, scope: &mut Scope, depth: usize) -> Parsed<Block> {
    let opening = cursor.here();
    cursor.expect("{")?;
    let mut block = Block::new();
    while !cursor.eat("}") {
        if cursor.is_done() {
            return Err(opening.error("this block never ends").help("add `}`"));
        }
        statement(cursor, scope, depth + 1, &mut block)?;
    }
    Ok(block)
}

/// Reads a block, or a single statement in place of one.
fn body(cursor: &mut Cursor, scope: &mut Scope, depth: usize) -> Parsed<Block> {
    if cursor.sees("{") {
        return block(cursor, scope, depth);
    }
    let mut block = Block::new();
    statement(cursor, scope, depth + 1, &mut block)?;
    Ok(block)
}

fn condition(cursor: &mut Cursor, scope: &mut Scope, depth: usize) -> Parsed<Expr> {
    cursor.expect("(")?;
    let condition = expression(cursor, scope, depth)?;
    cursor.expect(")")?;
    Ok(condition)
}

fn statement(cursor: &mut Cursor, scope: &mut Scope, depth: usize, out: &mut Block) -> Parsed<()> {
    check_depth(cursor, depth)?;
    if cursor.eat(";") {
        return Ok(());
    }
    if cursor.sees("{") {
        out.extend(block(cursor, scope, depth)?);
    } else if cursor.keyword("if") {
        let condition = condition(cursor, scope, depth)?;
        let then = body(cursor, scope, depth)?;
        let otherwise =
            if cursor.keyword("else") { body(cursor, scope, depth)? } else { Block::new() };
        out.push(Statement::If(condition, then, otherwise));
    } else if cursor.keyword("while") {
        let condition = condition(cursor, scope, depth)?;
        out.push(Statement::Loop {
            condition,
            body: body(cursor, scope, depth)?,
            tests_first: true,
        });
    } else if cursor.keyword("do") {
        let body = body(cursor, scope, depth)?;
        if !cursor.keyword("while") {
            return Err(cursor.expected("`while`"));
        }
        out.push(Statement::Loop {
            condition: condition(cursor, scope, depth)?,
            body,
            tests_first: false,
        });
    } else if cursor.keyword("for") {
        for_loop(cursor, scope, depth, out)?;
    } else if cursor.keyword("array") {
        list(cursor, |cursor| array(cursor, scope, depth, out))?;
    } else if cursor.keyword("external") {
        list(cursor, |cursor| external(cursor, scope, depth))?;
    } else {
        out.push(simple(cursor, scope, depth)?);
        end_statement(cursor)?;
    }
    Ok(())
}

fn end_statement(cursor: &mut Cursor) -> Parsed<()> {
    if cursor.sees("}") { Ok(()) } else { cursor.expect(";") }
}

/// Reads items with commas between them, up to the end of the statement.
fn list(cursor: &mut Cursor, mut item: impl FnMut(&mut Cursor) -> Parsed<()>) -> Parsed<()> {
    item(cursor)?;
    while cursor.eat(",") {
        item(cursor)?;
    }
    end_statement(cursor)
}

fn for_loop(cursor: &mut Cursor, scope: &mut Scope, depth: usize, out: &mut Block) -> Parsed<()> {
    cursor.expect("(")?;
    out.push(simple(cursor, scope, depth)?);
    cursor.expect(";")?;
    let condition = expression(cursor, scope, depth)?;
    cursor.expect(";")?;
    let advance = simple(cursor, scope, depth)?;
    cursor.expect(")")?;
    let mut body = body(cursor, scope, depth)?;
    body.push(advance);
    out.push(Statement::Loop { condition, body, tests_first: true });
    Ok(())
}

/// Whether a name, with any subscripts, is followed by an assignment's sign.
fn is_assignment(mut ahead: Cursor) -> bool {
    if ahead.name().is_none() {
        return false;
    }
    let mut depth = 0usize;
    while let Some(c) = ahead.peek().filter(|&c| c == '[' || depth > 0) {
        depth = depth + usize::from(c == '[') - usize::from(c == ']');
        ahead.take(1);
    }
    ["=", "+=", "-=", "*=", "/=", "++", "--"].iter().any(|sign| ahead.sees(sign))
        && !ahead.sees("==")
}

/// Reads an assignment or an expression.
fn simple(cursor: &mut Cursor, scope: &mut Scope, depth: usize) -> Parsed<Statement> {
    if is_assignment(*cursor)
        && let Some((name, _)) = cursor.name()
    {
        return assignment(&name, cursor, scope, depth);
    }
    expression(cursor, scope, depth).map(Statement::Evaluate)
}

/// Reads what follows `name` in an assignment.
fn assignment(
    name: &str,
    cursor: &mut Cursor,
    scope: &mut Scope,
    depth: usize,
) -> Parsed<Statement> {
    let variable = scope.write(name);
    let target = access(cursor, scope, variable, depth)?;
    let updated = |operator, by| Expr::binary(operator, target.clone(), by);
    let steps = [("++", Operator::Add), ("--", Operator::Subtract)];
    let updates = [
        ("+=", Operator::Add),
        ("-=", Operator::Subtract),
        ("*=", Operator::Multiply),
        ("/=", Operator::Divide),
    ];
    let value = if let Some(&(_, operator)) = steps.iter().find(|(sign, _)| cursor.eat(sign)) {
        updated(operator, Expr::Number(1.0))
    } else if let Some(&(_, operator)) = updates.iter().find(|(sign, _)| cursor.eat(sign)) {
        updated(operator, expression(cursor, scope, depth)?)
    } else if cursor.eat("=") {
        expression(cursor, scope, depth)?
    } else {
        let error = cursor.here().error(format!("`{name}` has no such subscript"));
        return Err(error.help(format!("declare it first: `define: {{ array {name}[10]; }}`")));
    };
    Ok(Statement::Assign(target, value))
}

/// Reads the sizes of an array's dimensions: `[2][3]`.
fn sizes(cursor: &mut Cursor, scope: &mut Scope, depth: usize) -> Parsed<Vec<usize>> {
    let mut sizes = Vec::new();
    while cursor.eat("[") {
        let place = cursor.here();
        let size = expression(cursor, scope, depth)?.constant().filter(|&size| size >= 1.0);
        let wrong = || {
            place.error("an array's size must be a constant").help("make it a number of 1 or more")
        };
        sizes.push(size.ok_or_else(wrong)? as usize);
        cursor.expect("]")?;
    }
    Ok(sizes)
}

/// Reads the declaration `name[2][3]`, perhaps with `= {values}`.
fn array(cursor: &mut Cursor, scope: &mut Scope, depth: usize, out: &mut Block) -> Parsed<()> {
    let (name, place) = cursor.name().ok_or_else(|| cursor.expected("the array's name"))?;
    let sizes = sizes(cursor, scope, depth)?;
    let mut slots = scope.declare_array(name, sizes, &place)?..scope.globals;
    if !cursor.eat("=") {
        return Ok(());
    }
    scope.effects.changes_state = true;
    cursor.expect("{")?;
    let mut open = 1;
    while open > 0 {
        if cursor.eat("{") {
            open += 1;
        } else if cursor.eat("}") {
            open -= 1;
        } else if !cursor.eat(",") {
            let place = cursor.here();
            let value = expression(cursor, scope, depth)?;
            let surplus =
                place.error("the array has no room for this value").help("make the array larger");
            match slots.next() {
                Some(slot) => out.push(Statement::Assign(Expr::Global(slot), value)),
                None if scope.dialect.loose_variables => {
                    scope.warnings.push(surplus.into_warning())
                }
                None => return Err(surplus),
            }
        }
    }
    Ok(())
}

fn external(cursor: &mut Cursor, scope: &mut Scope, depth: usize) -> Parsed<()> {
    let (name, place) = cursor.name().ok_or_else(|| cursor.expected("a variable's name"))?;
    let sizes = sizes(cursor, scope, depth)?;
    scope.declare_external(name, sizes, &place)
}
