#!/bin/sh
# Samples the log of an example that comes without one (cartpole, dubins or
# linear), as its comment says, and compiles the example.
#
# Usage: sh learn.sh NAME [PARAPET [FOLDER]], where FOLDER, by default build/NAME,
# receives the problem, its log and its shield.
set -eu
name=${1:?name an example: cartpole, dubins or linear}
program=${2:-parapet}
folder=${3:-build/$name}
problem=$(dirname "$0")/$name.yaml

flags=$(sed -n 's/^# *parapet sample [^ ]* \(-n [0-9]* --seed [0-9]*\).*/\1/p' "$problem")
if [ -z "$flags" ]; then
	echo "$problem needs no log sampled; run: parapet compile $problem" >&2
	exit 2
fi
mkdir -p "$folder"
cp "$problem" "$folder"
# $flags is split into words on purpose.
"$program" sample "$folder/$name.yaml" $flags -o "$folder/$name.csv"
"$program" compile "$folder/$name.yaml" -o "$folder/$name.shield"
