//! Random edits that take no care, so that most leave code which does not verify.

use fastrand::Rng;
use wala::edit::{Code, Constant, Error, Instruction, Kind, Opcode};

const SHUFFLES: [Opcode; 9] = [
    Opcode::POP,
    Opcode::POP2,
    Opcode::DUP,
    Opcode::DUP_X1,
    Opcode::DUP2,
    Opcode::SWAP,
    Opcode::ATHROW,
    Opcode::MONITORENTER,
    Opcode::ARRAYLENGTH,
];

pub fn edit(code: &mut Code, random: &mut Rng) -> Result<(), Error> {
    let handles = code.handles();
    let [one, other] = [(); 2].map(|()| *random.choice(&handles).unwrap());
    let near = std::iter::successors(Some(one), |&it| code.next(it)).take(random.usize(1..6));
    let (near, local) = (near.last().unwrap(), random.u16(..6));
    let new = match (random.u8(..16), code[one].clone()) {
        (0, _) => return code.delete(one, near),
        (1, _) => return code.move_before(one, near, other),
        (2, _) => return code.redirect(one, other),
        (3, _) => return code.add_handler(one, near, other, None),
        (4, _) => {
            let entry = code.append(Opcode::ATHROW)?[0];
            return code.add_handler(one, near, entry, Some("java/lang/Error"));
        }
        (5, _) => return code.insert_before(other, code.copy(one, near)?).map(drop),
        (6, same) => vec![random.choice(SHUFFLES).unwrap().into(), same],
        (7, same) => {
            vec![Instruction::push(0), Instruction::Jump(Opcode::IFNE, other.into()), same]
        }
        (8, same) => vec![Opcode::DUP.into(), Instruction::Store(Kind::Reference, local), same],
        (9, same) => vec![Opcode::POP.into(), Instruction::Load(Kind::Reference, local), same],
        (10, same) => vec![Opcode::POP.into(), Instruction::Push(Constant::Null), same],
        (11, same) => {
            let class = ["java/lang/Object", "java/util/List", "[I", "[Ljava/lang/Runnable;"];
            vec![Instruction::CheckCast(random.choice(class).unwrap().into()), same]
        }
        (12, same) => {
            vec![Opcode::DUP.into(), Instruction::Jump(Opcode::IFNULL, near.into()), same]
        }
        (13, same) => {
            let end = code.append(Instruction::return_of(None))?[0];
            vec![Opcode::DUP2.into(), Instruction::Jump(Opcode::IF_ACMPNE, end.into()), same]
        }
        (_, Instruction::Load(kind, _)) => vec![Instruction::Load(kind, local)],
        (_, Instruction::Store(kind, _)) => vec![Instruction::Store(kind, local)],
        (_, Instruction::InvokeVirtual(it)) => vec![Instruction::InvokeSpecial(it)],
        (_, Instruction::InvokeInterface(it)) => vec![Instruction::InvokeSpecial(it)],
        (_, Instruction::InvokeSpecial(it)) => vec![Instruction::InvokeVirtual(it)],
        _ => vec![code[other].clone()],
    };
    code.replace(one, new).map(drop)
}
