#!/bin/sh
# Fills fuzz/corpus/TARGET with the project's own languages, samples and themes.
set -eu
cd "$(dirname "$0")/.."

# Saves standard input for a target, under a name made from a path.
seed() {
    mkdir -p "fuzz/corpus/$1"
    cat >"fuzz/corpus/$1/$(echo "$2" | tr / -)"
}

for folder in languages/*/; do
    name=$(basename "$folder")
    for example in "$folder"examples/*; do
        { echo "$name"; cat "$example"; } | seed program "$example"
    done
    { cat "$folder$name.k"; echo %%; cat "$example"; } | seed definition "$name"
    printf '%s\n%s' "$name" '<k> X:Int ~> _ ... </k> requires X >Int 0' | seed pattern "$name"
done
{ cat tests/samples/depot.k; printf '%%%%\nfork { put twice[2]; } take;'; } | seed definition depot
for file in languages/*/*.k languages/*/README.md src/k/prelude/*.k; do seed modules "$file" <"$file"; done
for file in tests/samples/*; do seed trace "$file" <"$file"; done
for file in themes/*; do seed settings "$file" <"$file"; done
echo "help = ['H', '^x']" | seed settings keys
for encoding in UTF-8 UTF-16 SHIFT_JIS EUC-JP; do
    printf 'x = "合計を表示する";\r\n' | iconv -f UTF-8 -t "$encoding" | seed text "$encoding"
done
printf '\003\001\000\002\007' | seed forged edit
