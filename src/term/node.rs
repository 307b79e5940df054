//! The representation of a term. With `heap`, this is the only code that touches raw nodes.
//!
//! | Low bits | The word is |
//! |---|---|
//! | `1` | a 63-bit integer |
//! | `10` | a symbol without arguments |
//! | `00` | the address of a header, followed by arguments or by bytes |

use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::num::NonZeroU64;
use std::ptr::null_mut;
use std::slice;

use super::{Symbol, heap};

const HEADER_WORDS: usize = 2;
const BYTES: u32 = 1;
const ROPE: u32 = 2;
const FLAG_BITS: u32 = 2;

#[repr(C)]
struct Header {
    owners: u32,
    symbol: Symbol,
    /// Zero until it is first asked for.
    hash: u32,
    /// The number of arguments or bytes, above the flags.
    shape: u32,
}

/// A value of a K configuration. Cloning shares it; dropping never recurses.
#[repr(transparent)]
pub struct Term(NonZeroU64, PhantomData<*const ()>);

impl Term {
    pub const TRUE: Term = Term::constant(Symbol::TRUE);
    pub const FALSE: Term = Term::constant(Symbol::FALSE);
    /// `.K`, the empty computation.
    pub const DOT_K: Term = Term::constant(Symbol::DOT_K);
    /// The most bytes or arguments that one term holds.
    pub const MAX_LEN: usize = (u32::MAX >> FLAG_BITS) as usize;

    #[inline(always)]
    const fn from_word(word: u64) -> Term {
        // SAFETY: callers pass a tagged value or the address of a node.
        Term(unsafe { NonZeroU64::new_unchecked(word) }, PhantomData)
    }

    #[inline(always)]
    pub const fn constant(symbol: Symbol) -> Term {
        Term::from_word((symbol.0 as u64) << 2 | 2)
    }

    #[inline(always)]
    pub const fn bool(value: bool) -> Term {
        Term::constant(if value { Symbol::TRUE } else { Symbol::FALSE })
    }

    /// The unboxed form of `value`, if it has one.
    #[inline(always)]
    pub fn small(value: i64) -> Option<Term> {
        let doubled = value.checked_mul(2)?;
        Some(Term::from_word(doubled as u64 | 1))
    }

    /// Applies `symbol` to `args`. Without arguments this is [`Term::constant`].
    #[inline(always)]
    pub fn apply<Args>(symbol: Symbol, args: Args) -> Term
    where
        Args: IntoIterator<Item = Term, IntoIter: ExactSizeIterator>,
    {
        let mut args = args.into_iter();
        let len = args.len();
        if len == 0 {
            return Term::constant(symbol);
        }
        let header = allocate(symbol, len, 0, len);
        for index in 0..len {
            // A panic here leaks the node, which is safe.
            let arg = args.next().expect("the iterator knows its length");
            // SAFETY: the node has room for `len` arguments.
            unsafe { header.add(1).cast::<Term>().add(index).write(arg) };
        }
        Term::from_word(header as u64)
    }

    /// As [`Term::apply`], and quicker, for a fixed number of arguments.
    #[inline(always)]
    pub fn node<const N: usize>(symbol: Symbol, args: [Term; N]) -> Term {
        const { assert!(N > 0) };
        let header = allocate(symbol, N, 0, N);
        // SAFETY: the node has room for `N` arguments.
        unsafe { header.add(1).cast::<[Term; N]>().write(args) };
        Term::from_word(header as u64)
    }

    /// A node of a list, which is equal to any other tree with the same items.
    pub(super) fn rope<const N: usize>(symbol: Symbol, args: [Term; N]) -> Term {
        let term = Term::node(symbol, args);
        // SAFETY: a term with arguments is a node, and nobody else has it yet.
        unsafe { (*term.header()).shape |= ROPE };
        term
    }

    /// A token, string or other value that is a run of at most [`Term::MAX_LEN`] bytes.
    pub fn blob(symbol: Symbol, bytes: &[u8]) -> Term {
        let header = allocate(symbol, bytes.len(), BYTES, bytes.len().div_ceil(8));
        // SAFETY: the node has room for the bytes.
        unsafe { header.add(1).cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        Term::from_word(header as u64)
    }

    /// A blob of `len` equal bytes.
    pub fn filled(symbol: Symbol, len: usize, byte: u8) -> Term {
        let header = allocate(symbol, len, BYTES, len.div_ceil(8));
        // SAFETY: the node has room for the bytes.
        unsafe { header.add(1).cast::<u8>().write_bytes(byte, len) };
        Term::from_word(header as u64)
    }

    pub fn string(text: &str) -> Term {
        Term::blob(Symbol::STRING, text.as_bytes())
    }

    /// Equal for terms that are shared. Unequal words say nothing about nodes.
    #[inline(always)]
    pub fn word(&self) -> u64 {
        self.0.get()
    }

    /// Whether the two are one shared term, which implies that they are equal.
    #[inline(always)]
    pub fn is(&self, other: &Term) -> bool {
        self.0 == other.0
    }

    /// Whether the term is on the heap: neither a small integer nor a constant.
    #[inline(always)]
    pub fn is_node(&self) -> bool {
        self.word() & 3 == 0
    }

    /// Whether this is a node that nothing else refers to.
    #[inline(always)]
    pub fn is_unique(&self) -> bool {
        // SAFETY: nodes have headers.
        self.is_node() && unsafe { (*self.header()).owners == 1 }
    }

    #[inline(always)]
    fn header(&self) -> *mut Header {
        self.word() as *mut Header
    }

    #[inline(always)]
    fn shape(&self) -> u32 {
        // SAFETY: nodes have headers.
        if self.is_node() { unsafe { (*self.header()).shape } } else { 0 }
    }

    /// The head of the term; [`Symbol::INT`] for every integer.
    #[inline(always)]
    pub fn symbol(&self) -> Symbol {
        if self.is_node() {
            // SAFETY: nodes have headers.
            unsafe { (*self.header()).symbol }
        } else if self.word() & 1 == 1 {
            Symbol::INT
        } else {
            Symbol((self.word() >> 2) as u32)
        }
    }

    /// The arguments. For a collection these are its inner structure: use `map` and `list`.
    #[inline(always)]
    pub fn args(&self) -> &[Term] {
        let shape = self.shape();
        if !self.is_node() || shape & BYTES != 0 {
            return &[];
        }
        // SAFETY: the header says how many arguments follow it.
        unsafe { slice::from_raw_parts(self.header().add(1).cast(), (shape >> FLAG_BITS) as usize) }
    }

    /// The arguments, for changing. A shared node is copied first, so no other owner sees it.
    #[inline(always)]
    pub fn args_mut(&mut self) -> &mut [Term] {
        let len = self.args().len();
        if len == 0 {
            return &mut [];
        }
        if !self.is_unique() {
            self.unshare();
        }
        // SAFETY: this is the only owner, and it stays borrowed.
        unsafe {
            (*self.header()).hash = 0;
            slice::from_raw_parts_mut(self.header().add(1).cast(), len)
        }
    }

    #[inline(never)]
    fn unshare(&mut self) {
        let copy = match self.args() {
            [only] => Term::node(self.symbol(), [only.clone()]),
            [first, second] => Term::node(self.symbol(), [first.clone(), second.clone()]),
            args => Term::apply(self.symbol(), args.iter().cloned()),
        };
        // SAFETY: the copy is a node with as many arguments.
        unsafe { (*copy.header()).shape = self.shape() };
        *self = copy;
    }

    /// The bytes of a term made by [`Term::blob`].
    #[inline]
    pub fn bytes(&self) -> Option<&[u8]> {
        let shape = self.shape();
        // SAFETY: the header says how many bytes follow it.
        (shape & BYTES != 0)
            .then(|| unsafe { slice::from_raw_parts(self.header().add(1).cast(), (shape >> FLAG_BITS) as usize) })
    }

    /// The bytes of a blob, for changing. A shared one is copied first, so no other owner sees it.
    pub fn bytes_mut(&mut self) -> Option<&mut [u8]> {
        let len = self.bytes()?.len();
        if !self.is_unique() {
            *self = Term::blob(self.symbol(), self.bytes()?);
        }
        // SAFETY: this is the only owner of a blob of `len` bytes, and it stays borrowed.
        unsafe {
            (*self.header()).hash = 0;
            Some(slice::from_raw_parts_mut(self.header().add(1).cast(), len))
        }
    }

    /// The bytes of a token or string, if they are UTF-8.
    pub fn text(&self) -> Option<&str> {
        std::str::from_utf8(self.bytes()?).ok()
    }

    #[inline(always)]
    pub fn as_small(&self) -> Option<i64> {
        (self.word() & 1 == 1).then_some(self.word() as i64 >> 1)
    }

    #[inline(always)]
    pub fn as_bool(&self) -> Option<bool> {
        if self.is(&Term::TRUE) { Some(true) } else { self.is(&Term::FALSE).then_some(false) }
    }

    pub(super) fn is_rope(&self) -> bool {
        self.shape() & ROPE != 0
    }

    #[inline(always)]
    pub(super) fn cached_hash(&self) -> u32 {
        // SAFETY: nodes have headers.
        if self.is_node() { unsafe { (*self.header()).hash } } else { 0 }
    }

    pub(super) fn cache_hash(&self, hash: u32) {
        if self.is_node() {
            // SAFETY: terms stay on one thread, and no reference to a header is ever made.
            unsafe { (*self.header()).hash = hash };
        }
    }

    /// Leaves `.K` in its place.
    #[inline(always)]
    pub fn take(&mut self) -> Term {
        std::mem::replace(self, Term::DOT_K)
    }

    /// The two arguments of a node with this head.
    #[inline(always)]
    pub fn pair(&self, symbol: Symbol) -> Option<&[Term; 2]> {
        // SAFETY: nodes have headers, and this one says that two arguments follow it.
        unsafe {
            let is_pair =
                self.is_node() && (*self.header()).symbol == symbol && (*self.header()).shape == 2 << FLAG_BITS;
            is_pair.then(|| &*self.header().add(1).cast())
        }
    }

    /// The two arguments, without a change to their counts if nothing else holds the node.
    #[inline(always)]
    pub fn into_pair(self, symbol: Symbol) -> Result<[Term; 2], Term> {
        match self.pair(symbol) {
            None => Err(self),
            Some(pair) if !self.is_unique() => Ok(pair.clone()),
            // SAFETY: this is the only owner. The arguments are moved out, and the node is freed without them.
            Some(pair) => unsafe {
                let pair = std::ptr::read(pair);
                heap::release(ManuallyDrop::new(self).header().cast(), HEADER_WORDS + 2);
                Ok(pair)
            },
        }
    }

    /// Quicker than an index into [`Term::args`].
    #[inline(always)]
    pub fn argument(&self, index: usize) -> &Term {
        let shape = self.shape();
        assert!(shape & BYTES == 0 && index < (shape >> FLAG_BITS) as usize, "the term has no such argument");
        // SAFETY: only a node has a shape, which says how many arguments follow its header.
        unsafe { &*self.header().add(1).cast::<Term>().add(index) }
    }

    /// These three work on the tagged words. They give none unless both terms, and the result, are small integers.
    #[inline(always)]
    pub fn small_sum(&self, other: &Term) -> Option<Term> {
        let (left, right) = self.small_words(other)?;
        Some(Term::from_word(left.checked_add(right - 1)? as u64))
    }

    #[inline(always)]
    pub fn small_difference(&self, other: &Term) -> Option<Term> {
        let (left, right) = self.small_words(other)?;
        Some(Term::from_word(left.checked_sub(right - 1)? as u64))
    }

    #[inline(always)]
    pub fn small_order(&self, other: &Term) -> Option<std::cmp::Ordering> {
        self.small_words(other).map(|(left, right)| left.cmp(&right))
    }

    #[inline(always)]
    fn small_words(&self, other: &Term) -> Option<(i64, i64)> {
        (self.word() & other.word() & 1 == 1).then_some((self.word() as i64, other.word() as i64))
    }
}

#[inline(always)]
fn allocate(symbol: Symbol, len: usize, flags: u32, payload_words: usize) -> *mut Header {
    assert!(len <= Term::MAX_LEN, "a term is too large");
    let header = heap::allocate(HEADER_WORDS + payload_words).cast::<Header>();
    let shape = (len as u32) << FLAG_BITS | flags;
    // SAFETY: the block starts with room for a header.
    unsafe { header.write(Header { owners: 1, symbol, hash: 0, shape }) };
    header
}

impl Clone for Term {
    #[inline(always)]
    fn clone(&self) -> Term {
        if self.is_node() {
            // SAFETY: nodes have headers. Overflow would take 32 GiB of references to one node.
            unsafe { (*self.header()).owners += 1 };
        }
        Term(self.0, PhantomData)
    }
}

impl Drop for Term {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_node() {
            // SAFETY: this owner is going away; the last one frees the node.
            unsafe {
                (*self.header()).owners -= 1;
                if (*self.header()).owners == 0 {
                    destroy(self.header());
                }
            }
        }
    }
}

/// Frees a node and all that only it owns. Dead nodes queue through their own first word.
#[inline(never)]
unsafe fn destroy(mut node: *mut Header) {
    let mut pending: *mut Header = null_mut();
    // SAFETY: every node reached here has no owner left.
    unsafe {
        loop {
            let shape = (*node).shape;
            let len = (shape >> FLAG_BITS) as usize;
            if shape & BYTES != 0 {
                heap::release(node.cast(), HEADER_WORDS + len.div_ceil(8));
            } else {
                for arg in slice::from_raw_parts(node.add(1).cast::<ManuallyDrop<Term>>(), len) {
                    if arg.is_node() {
                        let child = arg.header();
                        (*child).owners -= 1;
                        if (*child).owners == 0 {
                            child.cast::<*mut Header>().write(pending);
                            pending = child;
                        }
                    }
                }
                heap::release(node.cast(), HEADER_WORDS + len);
            }
            if pending.is_null() {
                return;
            }
            node = pending;
            pending = node.cast::<*mut Header>().read();
        }
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.as_int(), self.bytes()) {
            (Some(number), _) => write!(out, "{number}"),
            (_, Some(bytes)) => write!(out, "#{}{:?}", self.symbol().0, String::from_utf8_lossy(bytes)),
            _ => super::with_stack(|| write!(out, "#{}{:?}", self.symbol().0, self.args())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAIR: Symbol = Symbol(100);

    fn nest(depth: i64) -> Term {
        (0..depth).fold(Term::DOT_K, |inner, n| Term::apply(PAIR, [inner, Term::int(n)]))
    }

    #[test]
    fn changing_a_shared_node_leaves_the_other_owner_alone() {
        let original = Term::apply(PAIR, [Term::int(1), Term::string("a")]);
        let mut changed = original.clone();
        changed.args_mut()[0] = Term::int(2);
        assert_eq!(original.args()[0], Term::int(1));
        assert_eq!(changed.args()[0], Term::int(2));
        assert!(changed.args()[1].is(&original.args()[1]));
    }

    #[test]
    fn changing_a_node_forgets_its_hash() {
        let mut term = Term::apply(PAIR, [Term::int(1)]);
        term.digest();
        term.args_mut()[0] = Term::int(2);
        assert_eq!(term.digest(), Term::apply(PAIR, [Term::int(2)]).digest());
    }

    #[test]
    fn deep_terms_compare_hash_and_drop() {
        let (left, right) = (nest(500_000), nest(500_000));
        assert!(left == right);
        assert_eq!(left.digest(), right.digest());
        assert!(left != nest(499_999));
    }
}
