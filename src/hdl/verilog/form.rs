//! What an expression computes, beside how it is printed.

use std::rc::Rc;

#[derive(Debug)]
pub(in crate::hdl) enum Form {
    Number(u128),
    /// By its key in the block's symbols.
    Symbol(String),
    /// A binary operator of Verilog, whose result is cut to `width` bits.
    Operation {
        symbol: &'static str,
        width: usize,
        operands: [Rc<Form>; 2],
    },
    Parity(Rc<Form>),
}

impl Default for Form {
    fn default() -> Self {
        Self::Number(0)
    }
}

impl Form {
    pub fn binary(
        left: &Rc<Self>,
        symbol: &'static str,
        right: &Rc<Self>,
        width: usize,
    ) -> Rc<Self> {
        Rc::new(Self::Operation { symbol, width, operands: [left.clone(), right.clone()] })
    }

    pub fn with(left: &Rc<Self>, symbol: &'static str, number: u128, width: usize) -> Rc<Self> {
        Self::binary(left, symbol, &Rc::new(Self::Number(number)), width)
    }
}

pub(super) fn all_ones(width: usize) -> u128 {
    u128::MAX >> 128usize.saturating_sub(width)
}
