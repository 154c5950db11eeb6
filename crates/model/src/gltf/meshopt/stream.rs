//! The bytes of a compressed view, read from the front.

/// Why a view cannot be decoded.
pub(super) type Decoding<T = ()> = Result<T, &'static str>;

pub(super) const CUT_SHORT: &str = "it is cut short";

pub(super) struct Stream<'a>(&'a [u8]);

impl<'a> Stream<'a> {
    /// The version, 0 or 1, of data whose first byte has this `kind` in its high bits; and the rest.
    pub(super) fn open(data: &'a [u8], kind: u8) -> Decoding<(u8, Self)> {
        match data.split_first() {
            Some((&first, rest)) if first & !1 == kind => Ok((first & 1, Self(rest))),
            _ => Err("its first byte is not that of its mode"),
        }
    }

    #[inline]
    pub(super) fn take(&mut self, count: usize) -> Decoding<&'a [u8]> {
        self.0.split_off(..count).ok_or(CUT_SHORT)
    }

    pub(super) fn take_last(&mut self, count: usize) -> Decoding<&'a [u8]> {
        self.0.split_off(self.0.len().checked_sub(count).ok_or(CUT_SHORT)?..).ok_or(CUT_SHORT)
    }

    #[inline]
    pub(super) fn byte(&mut self) -> Decoding<u8> {
        self.0.split_off_first().copied().ok_or(CUT_SHORT)
    }

    /// Seven bits to a byte, lowest first.
    pub(super) fn varint(&mut self) -> Decoding<u32> {
        let mut value = 0;
        for shift in (0..32).step_by(7) {
            let byte = self.byte()?;
            value |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                break;
            }
        }
        Ok(value)
    }

    pub(super) fn finish(self) -> Decoding {
        if self.0.is_empty() { Ok(()) } else { Err("it does not end where its count does") }
    }
}

/// The signed number, wrapped, that is folded onto 0, -1, 1, -2 and so on.
#[inline]
pub(super) fn unzigzag(folded: u32) -> u32 {
    folded >> 1 ^ (folded & 1).wrapping_neg()
}
