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
for file in tests/samples/*.*; do
    for target in trace itf quint tla spin maude kcfg hints; do seed "$target" "$file" <"$file"; done
done
for file in tests/samples/*.k; do seed lint "$file" <"$file"; done
{ cat tests/samples/tick-kompiled/definition.kore; printf '%%%%\n1 + now'; } | seed kompiled tick
printf '%s' 'Lblspawn{}(inj{SortInt{}, SortExp{}}(\dv{SortInt{}}("1")))' | seed kore program
echo '{"node": "KApply", "label": "now", "args": []}' | seed kore kast
printf 'definition = "lang.k"\ndepth = 9\n[extension.imp]\nvariables.N = 1\n' | seed project flags
for file in themes/*; do seed settings "$file" <"$file"; done
echo "help = ['H', '^x']" | seed settings keys
for encoding in UTF-8 UTF-16 SHIFT_JIS EUC-JP; do
    printf 'x = "合計を表示する";\r\n' | iconv -f UTF-8 -t "$encoding" | seed text "$encoding"
done
printf '\003\001\000\002\007' | seed forged edit
