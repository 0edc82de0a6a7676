//! The procedures on bytevectors. Each is a branded vector that holds its numbers in place.

use marwood::vm::vcell::VCell;
use marwood::vm::vector::Vector;

use super::{Call, Outcome};
use crate::engine::data::{BYTES, branded, bytevector, count, to_bytes};
use crate::engine::state::spend_bytes;

procedures! {
    "r7rs:bytevector?"(1..=1) => |call| Ok(branded(&call[0], BYTES).is_some().into()),
    "r7rs:bytevector"(..) => |call| {
        let bytes: Outcome<Vec<u8>> = (0..call.count()).map(|index| byte(call, index)).collect();
        made_of(&bytes?)
    },
    "r7rs:make-bytevector"(1..=2) => |call| {
        spend_bytes(call.size(0)?, size_of::<VCell>())?;
        Ok(bytevector(&vec![if call.count() == 2 { byte(call, 1)? } else { 0 }; call.size(0)?]))
    },
    "r7rs:bytevector-length"(1..=1) => |call| Ok(count(slots(call)?.len() - 1)),
    "r7rs:bytevector-u8-ref"(2..=2) => element,
    "r7rs:bytevector-u8-set!"(3..=3) => |call| {
        element(call)?;
        slots(call)?.put(call.size(1)? + 1, count(byte(call, 2)?.into()));
        Ok(VCell::Void)
    },
    "encode-utf-8"(1..=1) => |call| made_of(call.string(0)?.borrow().as_bytes()),
    "decode-utf-8"(1..=1) => |call| {
        let bytes = to_bytes(&call[0]).ok_or_else(|| call.expected("a bytevector", 0))?;
        spend_bytes(bytes.len(), 1).map(|()| VCell::string(String::from_utf8_lossy(&bytes)))
    },
}

fn made_of(bytes: &[u8]) -> Outcome {
    spend_bytes(bytes.len(), size_of::<VCell>()).map(|()| bytevector(bytes))
}

fn byte(call: &Call, index: usize) -> Outcome<u8> {
    call.size(index)
        .ok()
        .and_then(|it| it.try_into().ok())
        .ok_or_else(|| call.expected("a byte", index))
}

fn slots<'a>(call: &'a Call) -> Outcome<&'a Vector> {
    branded(&call[0], BYTES).ok_or_else(|| call.expected("a bytevector", 0))
}

fn element(call: &Call) -> Outcome {
    let (slots, index) = (slots(call)?, call.size(1)?);
    slots.get(index + 1).ok_or_else(|| call.out_of_range(index, slots.len() - 1))
}
