# Grow a shield by exploring behind it. docs/how-to/exploration.md explains.
# Usage: sh run.sh [PARAPET [FOLDER [POLICY]]], where FOLDER receives the logs and shields.
# ROUNDS in the environment sets the number of rounds.
set -eu
program=${1:-parapet}
folder=${2:-explore}
policy=${3:-curious}
rounds=${ROUNDS:-12}
runs=4
here=$(dirname "$0")
problem=$folder/field.yaml

# field KEY JSON prints a number from the top level of what --json printed.
field() {
	printf '%s\n' "$2" | sed -n "s/^  \"$1\": \([-+.e0-9]*\).*/\1/p"
}

mkdir -p "$folder"
rm -f "$folder"/log-[0-9]*.csv
cp "$here/field.yaml" "$problem"
rows=60
"$program" sample "$here/corner.yaml" -n $rows --seed 1 >"$folder/log-00.csv"

echo 'round  rows  certified cells  permitted volume  violations'
round=0
while :; do
	shield=$folder/round-$round.shield
	# The logs have gaps on purpose, so show only errors and findings that undermine.
	messages=$folder/round-$round.txt
	compiled=$("$program" compile "$problem" -o "$shield" --json 2>"$messages") || {
		cat "$messages" >&2
		exit 1
	}
	sed -n '/undermines the guarantee/,/^$/p' "$messages" >&2
	volume=$(field permitted_volume "$compiled")
	first=${first:-$volume}
	row=$(printf '%5d %5d %16d %16s%%' $round $rows "$(field certified_cells "$compiled")" \
		"$(LC_ALL=C awk -v v="$volume" 'BEGIN { printf "%.1f", 100 * v }')")
	[ $round -lt "$rounds" ] || break

	# The problem's glob takes in the new log at the next compile.
	round=$((round + 1))
	explored=$("$program" simulate "$problem" --shield "$shield" --policy "$policy" --runs $runs --seed $round \
		-o "$folder/$(printf 'log-%02d.csv' $round)" --json)
	violations=$(field violations "$explored")
	printf '%s %11s\n' "$row" "$violations of $runs"
	[ "$violations" -eq 0 ]
	rows=$((rows + $(field steps "$explored")))
done

printf '%s\n\n' "$row"
echo "To see the last shield: parapet report $problem $shield -o $folder/field.html"
LC_ALL=C awk -v first="$first" -v last="$volume" 'BEGIN { exit !(last > first) }'
