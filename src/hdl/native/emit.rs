//! One step of a flattened circuit as a Cranelift function.

use super::order::order;
use crate::hdl::flat::circuit::{Phase, Step};
use crate::hdl::flat::graph::{Graph, Node, Operator, Term};
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, MemFlagsData, Value};

const WORD_BYTES: usize = 8;
const FLAGS: MemFlagsData = MemFlagsData::trusted();

/// Takes the state and the input's new value. Gives a bit for each output port that changed.
pub(super) type StepFunction = unsafe extern "C" fn(*mut u64, u64) -> u64;

/// Makes `function` a [`StepFunction`].
pub(super) fn emit_step(function: &mut Function, graph: &Graph, port: usize, step: &Step) {
    function.signature.params = vec![AbiParam::new(I64); 2];
    function.signature.returns = vec![AbiParam::new(I64)];
    let block = function.dfg.make_block();
    let [state, input] = [I64; 2].map(|kind| function.dfg.append_block_param(block, kind));
    let mut cursor = FuncCursor::new(function);
    cursor.insert_block(block);
    let mut emitter = Emitter { cursor, graph, state, values: vec![None; graph.len()] };
    emitter.phase(&step.clocked);
    emitter.store(port, input);
    emitter.phase(&step.cleared);
    let changed = emitter.outputs(&step.outputs);
    emitter.cursor.ins().return_(&[changed]);
}

struct Emitter<'a> {
    cursor: FuncCursor<'a>,
    graph: &'a Graph,
    state: Value,
    /// The nodes that this phase has worked out.
    values: Vec<Option<Value>>,
}

impl Emitter<'_> {
    fn phase(&mut self, phase: &Phase) {
        for write in order(self.graph, phase) {
            let value = self.value(write.value);
            let (base, offset) = self.address(write.index);
            for read in write.reads_first {
                self.value(read);
            }
            self.cursor.ins().store(FLAGS, value, base, offset);
        }
        self.values.fill(None);
    }

    fn outputs(&mut self, outputs: &[(usize, Node)]) -> Value {
        let mut changed = self.cursor.ins().iconst(I64, 0);
        for &(port, node) in outputs {
            let (new, old) = (self.value(node), self.load(port));
            let differs = self.cursor.ins().icmp(IntCC::NotEqual, new, old);
            let bit = self.cursor.ins().iconst(I64, 1 << port);
            let with_bit = self.cursor.ins().bor(changed, bit);
            changed = self.cursor.ins().select(differs, with_bit, changed);
            self.store(port, new);
        }
        changed
    }

    fn load(&mut self, word: usize) -> Value {
        self.cursor.ins().load(I64, FLAGS, self.state, (word * WORD_BYTES) as i32)
    }

    fn store(&mut self, word: usize, value: Value) {
        self.cursor.ins().store(FLAGS, value, self.state, (word * WORD_BYTES) as i32);
    }

    fn address(&mut self, index: Node) -> (Value, i32) {
        if let Some(word) = self.graph.as_constant(index) {
            return (self.state, (word as usize * WORD_BYTES) as i32);
        }
        let (index, shift) =
            (self.value(index), self.cursor.ins().iconst(I64, i64::from(WORD_BYTES.ilog2())));
        let bytes = self.cursor.ins().ishl(index, shift);
        (self.cursor.ins().iadd(self.state, bytes), 0)
    }

    fn value(&mut self, node: Node) -> Value {
        if let Some(value) = self.values[node.0] {
            return value;
        }
        let value = match self.graph.term(node) {
            // Made anew each time, so that it holds no register.
            Term::Constant(number) => return self.cursor.ins().iconst(I64, number as i64),
            Term::Forward(_) => unreachable!("a flattened circuit has no forward values"),
            Term::State(word) => self.load(word),
            Term::Indexed(index) => {
                let (base, offset) = self.address(index);
                self.cursor.ins().load(I64, FLAGS, base, offset)
            }
            Term::Binary(operator, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.binary(operator, left, right)
            }
            Term::Select(test, then, otherwise) => {
                let (then, otherwise, test) =
                    (self.value(then), self.value(otherwise), self.value(test));
                self.cursor.ins().select(test, then, otherwise)
            }
        };
        self.values[node.0] = Some(value);
        value
    }

    fn binary(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        let make = self.cursor.ins();
        let condition = match operator {
            Operator::And => return make.band(left, right),
            Operator::Or => return make.bor(left, right),
            Operator::Xor => return make.bxor(left, right),
            Operator::Add => return make.iadd(left, right),
            Operator::Sub => return make.isub(left, right),
            Operator::Shl => return make.ishl(left, right),
            Operator::Shr => return make.ushr(left, right),
            Operator::Eq => IntCC::Equal,
            Operator::Ne => IntCC::NotEqual,
            Operator::Lt => IntCC::UnsignedLessThan,
            Operator::Le => IntCC::UnsignedLessThanOrEqual,
        };
        let flag = make.icmp(condition, left, right);
        self.cursor.ins().uextend(I64, flag)
    }
}
