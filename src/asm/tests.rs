//! Tests of building and encoding routines. The expected bytes are from the 65816's data sheet. `export::tests`
//! compares whole programs with the output of real assemblers.

use super::Operand::{AtY, ViaStack};
use super::*;

fn bytes(code: Code) -> Result<Vec<u8>, EncodeError> {
    Ok(encode(&[Placed { address: 0x01_8000, lines: &code.into_lines() }])?.concat())
}

#[test]
fn an_immediate_takes_the_accumulator_s_width_and_the_width_changes_only_when_it_must() {
    let mut code = Code::new();
    code.narrow().wide().lda(Operand::immediate(1_u8)).narrow().inx().wide().narrow().lda(Operand::immediate(2_u8));
    assert_eq!(bytes(code), Ok(vec![0xC2, 0x30, 0xA9, 1, 0, 0xE8, 0xE2, 0x20, 0xA9, 2]));
}

#[test]
fn a_stack_slot_s_offset_follows_later_pushes_and_pulls() {
    let mut code = Code::continuing(Width::Word);
    let first = code.pha();
    code.phb();
    code.lda(first).plb().lda(ViaStack(first));
    assert_eq!(bytes(code), Ok(vec![0x48, 0x8B, 0xA3, 2, 0xAB, 0xB3, 1]));
}

#[test]
fn paths_that_meet_have_one_width() {
    let [again, done] = ["again", "done"].map(Label::new);
    let mut code = Code::continuing(Width::Word);
    code.bind(&again).beq(&done).narrow().lda(AtY(0)).bne(&again).lda(AtY(1)).bind(&done).wide().lda(AtY(2));
    #[rustfmt::skip]
    let expected = vec![
        0xF0, 16, 0xE2, 0x20, 0xB9, 0, 0, 0xC2, 0x20, 0xD0, 0xF5, 0xE2, 0x20, 0xB9, 1, 0, 0xC2, 0x20, 0xB9, 2, 0,
    ];
    assert_eq!(bytes(code), Ok(expected));
}

#[test]
fn a_label_that_is_never_bound_and_a_branch_out_of_reach_are_errors() {
    let far = Label::new("far");
    let skip = |count: usize, is_bound: bool| {
        let mut code = Code::continuing(Width::Word);
        code.beq(&far);
        (0..count).for_each(|_| _ = code.inx());
        if is_bound {
            code.bind(&far);
        }
        bytes(code).map(|bytes| bytes[1])
    };
    assert_eq!(skip(127, true), Ok(127));
    assert_eq!(skip(128, true), Err(EncodeError::BranchTooFar { distance: 128 }));
    assert_eq!(skip(1, false), Err(EncodeError::Undefined(far.clone())));
}
