//! The sizes past which polycard refuses to work. `docs/limits.md` lists them for users.

/// The most cards in one protocol.
pub(crate) const CARDS: u64 = 1 << 24;

/// The most steps in one protocol.
pub(crate) const STEPS: u64 = 1 << 34;

/// The longest one-hot row: the modulus under `onehot`, and each prime power under `crt`.
pub(crate) const ROW: u64 = 1 << 17;

/// The most slot numbers that a compiled protocol, or the gadgets tried for it, may store.
pub(crate) const STORED_SLOTS: u64 = 1 << 27;

/// The longest row that is multiplied by laying a square of that side, as the paper does.
pub(crate) const SQUARE_ROW: u64 = 1 << 10;

/// The most bits under `binary` at levels `plain` and `paper`, where steps grow as 4^bits.
pub(crate) const PAPER_BITS: u32 = 8;
