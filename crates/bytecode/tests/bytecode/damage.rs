//! Damaged instructions are errors that say where.

use wala_bytecode::{ClassFile, FormatError};
use wala_testkit::assembler::Assembler;

fn first_error(code: &str) -> Option<FormatError> {
    let file = ClassFile::parse(Assembler::new("T").method("f()V", code).bytes().into()).unwrap();
    let code = file.code(file.methods().next().unwrap()).unwrap().unwrap();
    let mut rest = code.instructions().skip_while(Result::is_ok);
    let error = rest.next()?.err();
    assert!(rest.next().is_none(), "decoding ends at the first error");
    error
}

/// A switch at offset 3, which needs no padding, and its 32-bit numbers.
fn switch(opcode: u8, numbers: &[i32]) -> String {
    let bytes = [0, 0, 0, opcode].into_iter().chain(numbers.iter().flat_map(|it| it.to_be_bytes()));
    bytes.map(|byte| format!(".byte {byte} ")).collect()
}

#[test]
fn invalid_operands() {
    for code in [
        "goto @3",
        ".byte 167 .byte 255 .byte 255",
        "multianewarray [I 0",
        ".byte 188 .byte 3",
        ".byte 188 .byte 12",
        "wide nop nop nop",
        "wide wide nop nop",
        "tableswitch 0 @99 default @0",
        "lookupswitch default @99",
    ] {
        assert_eq!(first_error(code), Some(FormatError::BadOperand { offset: 0 }), "{code}");
    }
}

#[test]
fn switches_of_absurd_sizes() {
    let bad_operand = Some(FormatError::BadOperand { offset: 3 });
    assert_eq!(first_error(&switch(0xaa, &[0, i32::MAX, i32::MIN])), bad_operand);
    assert_eq!(first_error(&switch(0xab, &[0, -1])), bad_operand);
    assert_eq!(first_error(&switch(0xaa, &[0, i32::MIN, i32::MAX])), Some(FormatError::Truncated));
    assert_eq!(first_error(&switch(0xab, &[0, i32::MAX])), Some(FormatError::Truncated));
    assert_eq!(first_error(&switch(0xaa, &[0, i32::MAX, i32::MAX, 0])), None);
}

#[test]
fn opcodes_past_the_table() {
    for opcode in 202..=255 {
        let error = FormatError::UnknownOpcode { opcode, offset: 1 };
        assert_eq!(first_error(&format!("nop .byte {opcode} nop")), Some(error));
    }
}
