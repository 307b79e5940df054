//! Published vectors, and what the plugin makes of bad input.

use num_bigint::BigInt;

use crate::hooks::fixture;

/// Lines such as `sha256(b"") => "e3…"`. A line that starts with `..` goes on from the one before.
fn check(table: &str) {
    let lines: Vec<&str> = table.lines().map(str::trim).collect();
    fixture::check(&format!("KRYPTO.{}", lines.join("\nKRYPTO.").replace("\nKRYPTO...", "")));
}

fn bytes(digits: &str) -> String {
    let digits: Vec<char> = digits.chars().filter(char::is_ascii_hexdigit).collect();
    format!("b\"{}\"", digits.chunks(2).map(|pair| format!("\\x{}{}", pair[0], pair[1])).collect::<String>())
}

fn word(digits: &str) -> String {
    bytes(&format!("{digits:0>64}"))
}

fn numbers(words: &str) -> String {
    let number = |digits: &str| BigInt::parse_bytes(digits.as_bytes(), 16).unwrap().to_string();
    words.split_whitespace().map(number).collect::<Vec<_>>().join(", ")
}

fn point(words: &str) -> String {
    format!("g{}Point({})", words.split_whitespace().count() / 2, numbers(words))
}

/// The digests of "abc" that FIPS 180-4, FIPS 202 and the other hashes' authors give.
#[test]
fn hashes() {
    let sha512 = "ddaf35a193617abacc417349ae20413112e6fa4e89a97ea20a9eeee64b55d39a\
                  2192992a274fc1a836ba3c23a3feebbd454d4423643ce80e2a9ac94fa54ca49f";
    for (name, digest) in [
        ("keccak256", "4e03657aea45a94fc7d47ba826c8d667c0d1e6e33a64a036ec44f58fa12d6c45"),
        ("sha256", "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"),
        ("sha512", sha512),
        ("sha512_256", "53048e2681941ef99b2e29b76b4c7dabe4c2d0c634fc6d46e0e2f13107e7af23"),
        ("sha3", "3a985da74fe225b2045c172d6bd390bd855f086e3e9d525b46bfe24511431532"),
        ("ripemd160", "8eb208f7e05d987a9b044a8e98c6b087f15a0bfc"),
        ("blake2b256", "bddd813c634239723171ef3fee98579b94964e3bb1cb3e427262c8c068d52319"),
    ] {
        check(&format!("{name}(b\"abc\") => \"{digest}\"\n{name}raw(b\"abc\") => {}", bytes(digest)));
    }
    check("sha256(1) => refused: Bytes");
}

/// The transaction of EIP-155, and the generator of SEC 2.
#[test]
fn ecdsa() {
    let (hash, key) =
        (word("daf5a779ae972f972197303d7b574746c7ef83eadac0f2791ad23db92e4c8e53"), word(&"46".repeat(32)));
    let r = "28ef61340bd939bc2195fe537567866003e1a15d3c71ff63e1590620aa636276";
    let s = "67cbe9d8997f761aecb703304b3800ccf555c9f3dc64214b297fb1966a3b6d83";
    let (signature, zero, one) = (format!("{}, {}", word(r), word(s)), word("0"), word("1"));
    check(&format!(
        r#"ecdsaSign({hash}, {key}) => "{r}{s}00"
        ecdsaPubKey({key}) => BYTES.bytes2hex(KRYPTO.ecdsaRecover({hash}, 27, {signature}))
        ecdsaPubKey({one}) => "79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798
        ..483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8"
        ecdsaRecover({hash}, 29, {signature}) => b""
        ecdsaRecover(b"short", 27, {signature}) => b""
        ecdsaRecover({hash}, 27, {zero}, {one}) => b""
        ecdsaSign({hash}, {zero}) => ""
        ecdsaPubKey(b"short") => """#
    ));
}

/// The second test of RFC 8032.
#[test]
fn ed25519() {
    let key = bytes("3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c");
    let signature = bytes(
        "92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da
         085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00",
    );
    check(&format!(
        r#"ed25519verify({key}, b"\x72", {signature}) => true
        ed25519verify({key}, b"\x73", {signature}) => false
        ed25519verify(b"short", b"\x72", {signature}) => false
        ed25519verify({key}, b"\x72", b"") => false"#
    ));
}

/// The generators, modulus and order of EIP-196 and EIP-197.
#[test]
fn bn128() {
    let modulus: BigInt =
        "21888242871839275222246405745257275088696311157297823662689037894645226208583".parse().unwrap();
    let order: BigInt =
        "21888242871839275222246405745257275088548364400416034343698204186575808495617".parse().unwrap();
    let (p, minus_p, beyond) = ("g1Point(1, 2)", format!("g1Point(1, {})", &modulus - 2), &order + 2);
    let twice = point(
        "030644e72e131a029b85045b68181585d97816a916871ca8d3c208c16d87cfd3
         15ed738c0e0a7c92e7845f96b2ae9c0a68a6a449e3538fc7ff3ebf7a5a18a2c4",
    );
    let q = "g2Point(10857046999023057135944570762232829481370756359578518086990519993285655852781, \
             11559732032986387107991004021392285783925812861821192530917403151452391805634, \
             8495653923123431417604973247489272438418190587263600148770280649306958101930, \
             4082367875863433681332203403145435568316851327593401208105741076214120093531)";
    check(&format!(
        "bn128add({p}, {p}) => {twice}
        bn128add({p}, {minus_p}) => g1Point(0, 0)
        bn128add(g1Point(0, 0), g1Point(1, 3)) => g1Point(1, 3)
        bn128add({p}, g1Point({modulus}, 2)) => undefined: field
        bn128add({p}, {q}) => refused: G1Point
        bn128mul({p}, {beyond}) => {twice}
        bn128mul({p}, {order}) => g1Point(0, 0)
        bn128mul({p}, -1) => undefined: scalar
        bn128valid({twice}) => true
        bn128valid(g1Point(0, 0)) => true
        bn128valid(g1Point(1, 3)) => false
        bn128valid(g1Point({modulus}, 2)) => false
        bn128g2valid({q}) => true
        bn128g2valid(g2Point(1, 2, 3, 4)) => false
        bn128ate(List({twice}, {minus_p}, {minus_p}), List({q}, {q}, {q})) => true
        bn128ate(List({twice}, {minus_p}), List({q}, {q})) => false
        bn128ate(List(g1Point(0, 0)), List({q})) => true
        bn128ate(.List, .List) => true
        bn128ate(List({p}), .List) => undefined: 1 and 0"
    ));
}

const BLS_G1: &str = "17f1d3a73197d7942695638c4fa9ac0fc3688c4f9774b905a14e3a3f171bac586c55e83ff97a1aeffb3af00adb22c6bb
                      08b3f481e3aaa0f1a09e30ed741d8ae4fcf5e095d5d00af600db18cb2c04b3edd03cc744a2888ae40caa232946c5e7e1";
const BLS_ORDER: &str = "73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001";

/// The vectors of EIP-2537.
#[test]
fn bls12_g1() {
    let (p, long) = (point(BLS_G1), BigInt::from(1) << 384u32);
    let outside = point(
        "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef
         193fb7cedb32b2c3adc06ec11a96bc0d661869316f5e4a577a9f7c179593987beb4fb2ee424dbb2f5dd891e228b46c4a",
    );
    let sum = point(
        "0abe7ae4ae2b092a5cc1779b1f5605d904fa6ec59b0f084907d1f5e4d2663e117a3810e027210a72186159a21271df3e
         01e1669f00e10205f2e2f1195d65c21022f6a9a6de21f329756309815281a4434b2864d34ebcbc1d7e7cfaaee3feeea2",
    );
    let scalar = numbers("9a2b64cc58f8992cb21237914262ca9ada6cb13dc7b7d3f11c278fe0462040e4");
    let product = point(
        "0491d1b0ecd9bb917989f0e74f0dea0422eac4a873e5e2644f368dffb9a6e20fd6e10c1b77654d067c0618f6e5a7f79a
         17cd7061575d3e8034fcea62adaa1a3bc38dca4b50e4c5c01d04dd78037c9cee914e17944ea99e7ad84278e5d49f36c4",
    );
    let element =
        numbers("156c8a6a2c184569d69a76be144b5cdc5141d2d2ca4fe341f011e25e3969c55ad9e9b9ce2eb833c81a908e5fa4ac5f03");
    let image = point(
        "184bb665c37ff561a89ec2122dd343f20e0f4cbcaec84e3c3052ea81d1834e192c426074b02ed3dca4e7676ce4ce48ba
         04407b8d35af4dacc809927071fc0405218f1401a6d15af775810e4e460064bcc9468beeba82fdc751be70476c888bf3",
    );
    check(&format!(
        "bls12G1Add({outside}, {p}) => {sum}
        bls12G1Add(g1Point(0, 0), {p}) => {p}
        bls12G1Add({p}, g1Point({long}, 1)) => undefined: 384 bits
        bls12G1Mul({p}, {scalar}) => {product}
        bls12G1Mul({p}, 0) => g1Point(0, 0)
        bls12G1Mul({p}, {long}) => undefined: 256 bits
        bls12G1Msm(List({scalar}, 5), List({p}, g1Point(0, 0))) => {product}
        bls12G1Msm(List({scalar}, 1), List({p}, {p})) => KRYPTO.bls12G1Add({product}, {p})
        bls12G1Msm(.List, .List) => g1Point(0, 0)
        bls12G1Msm(List(1), .List) => undefined: length
        bls12MapFpToG1({element}) => {image}
        bls12G1OnCurve({outside}) => true
        bls12G1OnCurve(g1Point(1, 2)) => false
        bls12G1OnCurve(g1Point({long}, 2)) => false
        bls12G1InSubgroup({outside}) => false
        bls12G1InSubgroup({p}) => true"
    ));
}

/// The vectors of EIP-2537.
#[test]
fn bls12_g2_and_pairing() {
    let q = point(
        "024aa2b2f08f0a91260805272dc51051c6e47ad4fa403b02b4510b647ae3d1770bac0326a805bbefd48056c8c121bdb8
         13e02b6052719f607dacd3a088274f65596bd0d09920b61ab5da61bbdc7f5049334cf11213945d57e5ac7d055d042b7e
         0ce5d527727d6e118cc9cdc6da2e351aadfd9baa8cbdd3a76d429a695160d12c923ac9cc3baca289e193548608b82801
         0606c4a02ea734cc32acd2b02bc28b99cb3e287e85a763af267492ab572e99ab3f370d275cec1da1aaa9075ff05f79be",
    );
    let twice = point(
        "1638533957d540a9d2370f17cc7ed5863bc0b995b8825e0ee1ea1e1e4d00dbae81f14b0bf3611b78c952aacab827a053
         0a4edef9c1ed7f729f520e47730a124fd70662a904ba1074728114d1031e1572c6c886f6b57ec72a6178288c47c33577
         0468fb440d82b0630aeb8dca2b5256789a66da69bf91009cbfe6bd221e47aa8ae88dece9764bf3bd999d95d71e4c9899
         0f6d4552fa65dd2638b361543f887136a43253d9c66c411697003f7a13c308f5422e1aa0a59c8967acdefd8b6e36ccf3",
    );
    let element = numbers(
        "07355d25caf6e7f2f0cb2812ca0e513bd026ed09dda65b177500fa31714e09ea0ded3a078b526bed3307f804d4b93b04
         02829ce3c021339ccb5caf3e187f6370e1e2a311dec9b75363117063ab2015603ff52c3d3b98f19c2f65575e99e8b78c",
    );
    let image = point(
        "00e7f4568a82b4b7dc1f14c6aaa055edf51502319c723c4dc2688c7fe5944c213f510328082396515734b6612c4e7bb7
         126b855e9e69b1f691f816e48ac6977664d24d99f8724868a184186469ddfd4617367e94527d4b74fc86413483afb35b
         0caead0fd7b6176c01436833c79d305c78be307da5f6af6c133c47311def6ff1e0babf57a0fb5539fce7ee12407b0a42
         1498aadcf7ae2b345243e281ae076df6de84455d766ab6fcdaad71fab60abb2e8b980a440043cd305db09d283c895e3d",
    );
    let p = point(BLS_G1);
    let minus_two_p = format!("KRYPTO.bls12G1Mul({p}, INT.sub({}, 2))", numbers(BLS_ORDER));
    check(&format!(
        "bls12G2Add({q}, {q}) => {twice}
        bls12G2Mul({q}, 2) => {twice}
        bls12G2Msm(List(1, 1), List({q}, {q})) => {twice}
        bls12MapFp2ToG2({element}) => {image}
        bls12G2OnCurve({q}) => true
        bls12G2OnCurve(g2Point(1, 2, 3, 4)) => false
        bls12G2InSubgroup({image}) => true
        bls12PairingCheck(List({p}, {minus_two_p}), List({twice}, {q})) => true
        bls12PairingCheck(List({p}, {minus_two_p}), List({q}, {q})) => false
        bls12PairingCheck(List(g1Point(0, 0)), List({q})) => true
        bls12PairingCheck(List({q}), List({p})) => refused: G1Point"
    ));
}

/// A case of `verify_kzg_proof` in Ethereum's consensus tests.
#[test]
fn kzg() {
    let commitment =
        bytes("8f59a8d2a1a625a17f3fea0fe5eb8c896db3764f3185481bc22f91b4aaffcca25f26936857bc3a7c2539ea8ec3a952b7");
    let proof =
        bytes("a62ad71d14c5719385c0686f1871430475bf3a00f0aa3f7b8dd99a9abc2160744faf0070725e00b60ad9a026a15b1a8c");
    let z = word("73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000000");
    let (y, order) = (word("1522a4a7f34e1ea350ae07c29c96c7e79655aa926122e95fe69fcbd932ca49e9"), word(BLS_ORDER));
    check(&format!(
        r#"verifyKZGProof({commitment}, {z}, {y}, {proof}) => true
        verifyKZGProof({commitment}, {z}, {z}, {proof}) => false
        verifyKZGProof({commitment}, {order}, {y}, {proof}) => false
        verifyKZGProof({commitment}, {z}, {y}, b"short") => false"#
    ));
}
