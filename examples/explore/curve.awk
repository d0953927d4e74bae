# Draw tables that run.sh printed as an SVG chart, with a line for each file.
# The manual's chart is made at the top of a clone by:
#   sh examples/explore/run.sh bin/parapet build/explore curious > build/curious
#   sh examples/explore/run.sh bin/parapet build/explore random > build/random
#   awk -f examples/explore/curve.awk build/curious build/random > docs/images/exploration.svg
BEGIN { split("#0072b2 #d55e00 #009e73", colour); rounds = 1 }
FNR == 1 { name[++files] = FILENAME; sub(/.*\//, "", name[files]) }
$4 ~ /%$/ {
	volume[files, $1] = $4 + 0
	last[files] = $1
	if ($1 > rounds) rounds = $1
	while (top < $4 + 0) top += 10
}

function across(round) { return 56 + 400 * round / rounds }
function up(percent) { return 236 - 220 * percent / top }
function text(x, y, anchor, words, more) {
	printf "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\"%s>%s</text>\n", x, y, anchor, more, words
}

END {
	print "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"530\" height=\"280\" font-family=\"sans-serif\" font-size=\"12\">"
	print "<rect width=\"530\" height=\"280\" fill=\"white\"/>"
	for (percent = 0; percent <= top; percent += 10) {
		printf "<path d=\"M56 %.1fh400\" stroke=\"#dde1e6\"/>\n", up(percent)
		text(50, up(percent) + 4, "end", percent "%")
	}
	for (round = 0; round <= rounds; round += int((rounds + 7) / 8)) text(across(round), 252, "middle", round)
	text(256, 272, "middle", "round")
	text(-126, 14, "middle", "permitted volume", " transform=\"rotate(-90)\"")
	for (file = 1; file <= files; file++) {
		printf "<polyline fill=\"none\" stroke=\"%s\" stroke-width=\"2\" points=\"", colour[file]
		for (round = 0; round <= last[file]; round++) printf "%.1f,%.1f ", across(round), up(volume[file, round])
		print "\"/>"
		text(across(last[file]) + 6, up(volume[file, last[file]]) + 4, "start", name[file], " fill=\"" colour[file] "\"")
	}
	print "</svg>"
}
