//! Reads expressions, by precedence climbing.

use super::scope::{Scope, Variable};
use super::text::{Cursor, Parsed};
use crate::error::Place;
use crate::limits;
use crate::lsystem::expr::{Element, Expr, Operator};
use crate::lsystem::functions::{self, Function};

// The precedence of each kind of operator. A higher one binds more tightly.
const OR: u8 = 1;
const AND: u8 = 2;
const EQUALITY: u8 = 3;
const ORDER: u8 = 4;
const SUM: u8 = 5;
const PRODUCT: u8 = 6;
const POWER: u8 = 7;
const SIGN: u8 = 8;

/// Reads one expression from the cursor. `depth` is the nesting so far.
pub fn expression(cursor: &mut Cursor, scope: &mut Scope, depth: usize) -> Parsed<Expr> {
    ExpressionParser { cursor, scope }.choice(depth)
}

/// Reads the whole of `cursor` as one expression.
pub fn whole(mut cursor: Cursor, scope: &mut Scope) -> Parsed<Expr> {
    let expr = expression(&mut cursor, scope, 0)?;
    if cursor.is_done() { Ok(expr) } else { Err(cursor.expected("an operator")) }
}

/// Reads the whole of `cursor` as an expression that must be a finite constant.
pub fn constant(cursor: Cursor, scope: &mut Scope) -> Parsed<f64> {
    whole(cursor, scope)?.constant().filter(|value| value.is_finite()).ok_or_else(|| {
        cursor
            .place()
            .error("this must be a finite constant")
            .help("use only numbers and `#define`d names")
    })
}

/// Reads what follows an array's name: one subscript for each of its dimensions.
pub fn access(
    cursor: &mut Cursor,
    scope: &mut Scope,
    variable: Variable,
    depth: usize,
) -> Parsed<Expr> {
    let (first, sizes) = match variable {
        Variable::Scalar(expr) => return Ok(expr),
        Variable::Array { first, sizes } => (first, sizes),
    };
    let mut subscripts = Vec::new();
    for size in sizes {
        cursor.expect("[")?;
        subscripts.push((expression(cursor, scope, depth + 1)?, size));
        cursor.expect("]")?;
    }
    Ok(Expr::Element(Box::new(Element { first, subscripts })))
}

/// Fails if expressions or blocks nest so deeply that the stack could overflow.
pub fn check_depth(cursor: &Cursor, depth: usize) -> Parsed<()> {
    if depth <= limits::NESTING {
        return Ok(());
    }
    let message = format!("this nests past the limit of {}", limits::NESTING);
    Err(cursor.here().error(message).help("work it out in steps, with variables"))
}

struct ExpressionParser<'a, 'b> {
    cursor: &'b mut Cursor<'a>,
    scope: &'b mut Scope,
}

impl ExpressionParser<'_, '_> {
    /// Reads `condition ? then : otherwise`, or just the first part.
    fn choice(&mut self, depth: usize) -> Parsed<Expr> {
        let condition = self.binary(OR, depth)?;
        if !self.cursor.eat("?") {
            return Ok(condition);
        }
        let then = self.choice(depth + 1)?;
        self.cursor.expect(":")?;
        Ok(Expr::choice(condition, then, self.choice(depth + 1)?))
    }

    /// The text, precedence and meaning of the operator that comes next. `&&` and `||` have no
    /// [`Operator`], because they become choices.
    fn operator(&self) -> Option<(&'static str, u8, Option<Operator>)> {
        use Operator::*;
        let dialect = self.scope.dialect;
        let (divide, remainder) = if dialect.cpfg_arithmetic {
            (DivideOrKeep, WholeRemainder)
        } else {
            (Divide, Remainder)
        };
        let common = [
            ("||", OR, None),
            ("&&", AND, None),
            ("==", EQUALITY, Some(Equal)),
            ("!=", EQUALITY, Some(Unequal)),
            ("<>", EQUALITY, Some(Unequal)),
            ("<=", ORDER, Some(AtMost)),
            (">=", ORDER, Some(AtLeast)),
            ("<", ORDER, Some(Less)),
            (">", ORDER, Some(Greater)),
            ("+", SUM, Some(Add)),
            ("-", SUM, Some(Subtract)),
            ("*", PRODUCT, Some(Multiply)),
            ("/", PRODUCT, Some(divide)),
            ("%", PRODUCT, Some(remainder)),
            ("^", POWER, Some(Power)),
        ];
        let printed = [("|", OR, None), ("&", AND, None), ("=", EQUALITY, Some(Equal))];
        let whole_number = [("/", PRODUCT, Some(Quotient)), ("^", EQUALITY, Some(Xor))];
        let bitwise = [("&", EQUALITY, Some(BitAnd)), ("|", EQUALITY, Some(BitOr))];
        // The first match wins, so `#if`'s `/` comes before the common one, and `&&` before `&`.
        let tables: [(bool, &[_]); 4] = [
            (self.scope.is_in_c_directive, &whole_number),
            (true, &common),
            (self.scope.is_in_c_directive, &bitwise),
            (dialect.printed_notation, &printed),
        ];
        let operators =
            tables.into_iter().filter(|&(applies, _)| applies).flat_map(|(_, table)| table);
        operators.copied().find(|(text, ..)| self.cursor.sees(text))
    }

    /// Reads operands joined by operators of at least `min_precedence`.
    fn binary(&mut self, min_precedence: u8, mut depth: usize) -> Parsed<Expr> {
        let mut left = self.unary(depth)?;
        while let Some((text, precedence, operator)) = self.operator()
            && precedence >= min_precedence
        {
            self.cursor.eat(text);
            // A long chain makes as deep a tree as parentheses do.
            if left.constant().is_none() {
                depth += 1;
            }
            let is_right_associative = precedence == POWER && !self.scope.dialect.cpfg_arithmetic;
            let right_precedence = if is_right_associative { precedence } else { precedence + 1 };
            let right = self.binary(right_precedence, depth + 1)?;
            left = match operator {
                Some(operator) => Expr::binary(operator, left, right),
                None if precedence == AND => left.and(right),
                None => left.or(right),
            };
        }
        Ok(left)
    }

    fn unary(&mut self, depth: usize) -> Parsed<Expr> {
        check_depth(self.cursor, depth)?;
        let signed = if self.scope.dialect.cpfg_arithmetic { SIGN } else { POWER };
        if self.cursor.eat("-") {
            Ok(Expr::binary(Operator::Subtract, Expr::Number(0.0), self.binary(signed, depth + 1)?))
        } else if self.cursor.eat("+") {
            self.binary(signed, depth + 1)
        } else if self.cursor.eat("!") {
            Ok(Expr::binary(Operator::Equal, self.unary(depth + 1)?, Expr::Number(0.0)))
        } else if self.cursor.eat("(") {
            let inner = self.choice(depth + 1)?;
            self.cursor.expect(")")?;
            Ok(inner)
        } else if let Some(number) = self.cursor.number() {
            Ok(Expr::Number(number))
        } else if let Some((name, place)) = self.cursor.name() {
            if self.cursor.eat("(") {
                return self.call(&name, &place, depth + 1);
            }
            let variable = self.scope.read(&name, &place)?;
            access(self.cursor, self.scope, variable, depth)
        } else {
            Err(self.cursor.expected("a number or a name"))
        }
    }

    fn arguments(&mut self, depth: usize) -> Parsed<Vec<Expr>> {
        let mut arguments = Vec::new();
        while !self.cursor.eat(")") {
            if !arguments.is_empty() && !self.cursor.eat(",") {
                return Err(self.cursor.expected("`,` or `)`"));
            }
            arguments.push(self.choice(depth)?);
        }
        Ok(arguments)
    }

    fn call(&mut self, name: &str, place: &Place, depth: usize) -> Parsed<Expr> {
        if functions::REFUSED.contains(&name) {
            let error =
                place.error(format!("`{name}` is not supported: a model may not open files"));
            return Err(error.help("put the data in an array, or print with `printf`"));
        }
        if name == "printf" || name == "Printf" {
            let format =
                self.cursor.string().ok_or_else(|| self.cursor.expected("a quoted format"))?;
            self.cursor.eat(",");
            self.scope.effects.changes_state = true;
            return Ok(Expr::Print(
                format.replace("\\n", "\n").replace("\\t", "\t").replace("\\\"", "\""),
                self.arguments(depth)?,
            ));
        }
        let arguments = self.arguments(depth)?;
        if functions::INERT.contains(&name) && self.scope.dialect.cpfg_arithmetic {
            self.scope
                .warnings
                .push(place.warning(format!("`{name}` is not supported, and gives 0")));
            return Ok(Expr::Number(0.0));
        }
        let known = functions::of(self.scope.dialect);
        let mut named = known.clone().filter(|&&(known_name, ..)| known_name == name);
        let Some(&(_, count, _)) = named.clone().next() else {
            return Err(place
                .error(format!("unknown function `{name}`"))
                .suggest(name, known.map(|&(name, ..)| name)));
        };
        let Some(&(.., function)) = named.find(|&&(_, arity, _)| arity == arguments.len()) else {
            let error = place.error(format!("`{name}` is given {} arguments", arguments.len()));
            return Err(error.help(format!("it takes {count}")));
        };
        let effects = &mut self.scope.effects;
        match function {
            Function::Uniform
            | Function::Normal
            | Function::Beta
            | Function::Binomial
            | Function::Reseed => {
                effects.draws = true;
            }
            Function::Keyframe => effects.reads_age = true,
            Function::SetLength => effects.changes_state = true,
            _ => {}
        }
        Ok(Expr::call(function, arguments))
    }
}
