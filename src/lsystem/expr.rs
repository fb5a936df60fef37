//! Compiled expressions and statements. Names are resolved to slots.

use super::functions::Function;

#[derive(Clone, Debug)]
pub enum Expr {
    Number(f64),
    /// A `?`, which the environment answers.
    Pending,
    /// A parameter or variable of a rule.
    Local(usize),
    Global(usize),
    Element(Box<Element>),
    Binary(Operator, Box<[Expr; 2]>),
    /// A condition, the value if it holds, and the value if not. `&&`, `||` and `!` become these.
    Choice(Box<[Expr; 3]>),
    Call(Function, Vec<Expr>),
    Print(String, Vec<Expr>),
}

/// An element of a global array.
#[derive(Clone, Debug)]
pub struct Element {
    /// The slot of the array's first element.
    pub first: usize,
    /// Each subscript with the size of its dimension.
    pub subscripts: Vec<(Expr, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// As in cpfg, `x / 0` is `x`.
    DivideOrKeep,
    Remainder,
    WholeRemainder,
    Power,
    /// This and the three bitwise operators occur only in `#if`, on whole numbers.
    Quotient,
    BitAnd,
    BitOr,
    Xor,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Operator {
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::DivideOrKeep if b == 0.0 => a,
            Self::Divide | Self::DivideOrKeep => a / b,
            Self::Remainder => a % b,
            Self::WholeRemainder => a.trunc() % b.trunc(),
            Self::Power => a.powf(b),
            Self::Quotient => (a / b).trunc(),
            Self::BitAnd => (a as i64 & b as i64) as f64,
            Self::BitOr => (a as i64 | b as i64) as f64,
            Self::Xor => (a as i64 ^ b as i64) as f64,
            Self::Equal => f64::from(a == b),
            Self::Unequal => f64::from(a != b),
            Self::Less => f64::from(a < b),
            Self::AtMost => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::AtLeast => f64::from(a >= b),
        }
    }
}

/// The constructors fold constants.
impl Expr {
    pub fn constant(&self) -> Option<f64> {
        if let Self::Number(value) = *self { Some(value) } else { None }
    }

    pub fn binary(operator: Operator, a: Self, b: Self) -> Self {
        match (a.constant(), b.constant()) {
            (Some(a), Some(b)) => Self::Number(operator.apply(a, b)),
            _ => Self::Binary(operator, Box::new([a, b])),
        }
    }

    pub fn choice(condition: Self, then: Self, otherwise: Self) -> Self {
        match condition.constant() {
            Some(0.0) => otherwise,
            Some(_) => then,
            None => Self::Choice(Box::new([condition, then, otherwise])),
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self::choice(self, other.truth(), Self::Number(0.0))
    }

    pub fn or(self, other: Self) -> Self {
        Self::choice(self, Self::Number(1.0), other.truth())
    }

    /// 1 if the expression is not zero, else 0.
    fn truth(self) -> Self {
        Self::binary(Operator::Unequal, self, Self::Number(0.0))
    }

    pub fn call(function: Function, arguments: Vec<Self>) -> Self {
        let values: Option<Vec<f64>> = arguments.iter().map(Self::constant).collect();
        match (function, values) {
            (Function::Pure(function), Some(values)) => Self::Number(function(&values)),
            _ => Self::Call(function, arguments),
        }
    }
}

pub type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub enum Statement {
    /// The target is a `Local`, a `Global` or an `Element`.
    Assign(Expr, Expr),
    Evaluate(Expr),
    If(Expr, Block, Block),
    Loop {
        condition: Expr,
        body: Block,
        /// False for a `do` loop, whose body runs once before the condition is tested.
        tests_first: bool,
    },
}
