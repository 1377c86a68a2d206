//! One block's code, with the constants that differ between its modes as signals.

use super::block::{Leaf, Scope, read_literal};
use anyhow::{Result, bail};
use rust_hdl::core::ast::{
    Verilog, VerilogBlockOrConditional, VerilogConditional, VerilogExpression, VerilogLiteral,
    VerilogOp, VerilogStatement,
};
use rust_hdl::core::atom::AtomKind;
use rust_hdl::core::synth::Synth;
use rust_hdl::prelude::{Bits, Block};

/// The port that has the mode's index, and its width.
pub(in crate::hdl) const MODE: &str = "source_mode";
pub(crate) const MODE_BITS: usize = 3;

fn signal(name: &str) -> VerilogExpression {
    VerilogExpression::Signal(name.to_owned())
}

fn assign(target: &str, value: VerilogExpression) -> VerilogStatement {
    VerilogStatement::Assignment(signal(&format!("{target}$next")), value)
}

fn index(mode: usize) -> VerilogLiteral {
    Bits::<MODE_BITS>::from(mode as u64).into()
}

impl Scope {
    /// `blocks` are of one type.
    pub fn of_modes(blocks: &[&dyn Block]) -> Result<Self> {
        let mut scope = Self::of(blocks[0])?;
        let others: Vec<Self> =
            blocks[1..].iter().map(|&block| Self::of(block)).collect::<Result<_>>()?;
        scope.follow_mode(&others.iter().collect::<Vec<_>>(), true)?;
        Ok(scope)
    }

    /// Gives it the port if it needs that, or `must` have it, and says whether it did.
    fn follow_mode(&mut self, others: &[&Self], must: bool) -> Result<bool> {
        let mut statements = Vec::new();
        for (place, leaf) in
            self.leaves.iter_mut().enumerate().filter(|(_, leaf)| leaf.kind == AtomKind::Constant)
        {
            let values =
                others.iter().zip(1..).map(|(other, mode)| (mode, &other.leaves[place].value));
            let set = |value: &VerilogLiteral| {
                assign(&leaf.name, VerilogExpression::Literal(value.clone()))
            };
            let exceptions: Vec<_> = (values
                .filter(|(_, value)| read_literal(value) != read_literal(&leaf.value)))
            .map(|(mode, value)| {
                let operands =
                    [signal(MODE), VerilogExpression::Literal(index(mode))].map(Box::new);
                let [left, right] = operands;
                VerilogStatement::If(VerilogConditional {
                    test: VerilogExpression::Binary(left, VerilogOp::Eq, right),
                    then: vec![set(value)],
                    otherwise: VerilogBlockOrConditional::None,
                })
            })
            .collect();
            if !exceptions.is_empty() {
                statements.extend([set(&leaf.value)].into_iter().chain(exceptions));
                leaf.kind = AtomKind::LocalSignal;
            }
        }
        for (place, child) in self.children.iter_mut().enumerate() {
            if child.follow_mode(
                &others.iter().map(|other| &other.children[place]).collect::<Vec<_>>(),
                false,
            )? {
                statements.push(assign(&format!("{}${MODE}", child.name), signal(MODE)));
            }
        }
        if statements.is_empty() && !must {
            return Ok(false);
        }
        let Verilog::Combinatorial(code) = &mut self.code else {
            bail!("{} has Verilog of its own", self.name)
        };
        code.splice(..0, statements);
        let descriptor = Bits::<MODE_BITS>::descriptor();
        self.leaves.push(Leaf {
            name: MODE.to_owned(),
            kind: AtomKind::InputParameter,
            width: MODE_BITS,
            descriptor,
            value: index(0),
        });
        Ok(true)
    }
}
