package main

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func readText(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

// tableRows returns the cells of each row of the tables whose first column has the heading.
func tableRows(text, heading string) (rows [][]string) {
	for block := range strings.SplitSeq(text, "\n\n") {
		if strings.HasPrefix(block, "| "+heading+" |") {
			for _, line := range strings.Split(strings.TrimSpace(block), "\n")[2:] {
				rows = append(rows, strings.Split(line, "|")[1:])
			}
		}
	}
	return rows
}

func submatches(pattern, text string) (found []string) {
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, m[1])
	}
	return found
}

func TestTheManualHasEveryCommandAndFlag(t *testing.T) {
	sections := map[string]string{}
	for _, section := range strings.Split(readText(t, "../../docs/reference/commands.md"), "\n## ")[1:] {
		if title, body, _ := strings.Cut(section, "\n"); title == strings.ToLower(title) {
			sections[title] = body
		}
	}
	for _, cmd := range newRootCommand().Commands() {
		section, ok := sections[cmd.Name()]
		delete(sections, cmd.Name())
		if cmd.Name() == "help" {
			continue
		} else if !ok || !strings.Contains(section, "parapet "+cmd.Use) {
			t.Errorf("no section gives the form %q", cmd.Use)
		}

		listed := map[string]string{} // the default, by the flag's spellings
		for _, row := range tableRows(section, "Flag") {
			listed[strings.Join(submatches("`(-[a-z0-9-]+)", row[0]), " ")] = strings.Trim(row[1], " `")
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			name := "--" + flag.Name
			if flag.Shorthand != "" {
				name = "-" + flag.Shorthand + " " + name
			}
			got, ok := listed[name]
			delete(listed, name)
			if unset := slices.Contains([]string{"", "0", "false", "[]"}, flag.DefValue); !ok || !unset && got != flag.DefValue {
				t.Errorf("%s: want a row for %s, whose default is %q", cmd.Name(), name, flag.DefValue)
			}
		})
		for name := range listed {
			t.Errorf("%s has no flag %s", cmd.Name(), name)
		}
	}
	for name := range sections {
		t.Errorf("there is no command %s", name)
	}
}

func TestTheManualHasEveryJSONKey(t *testing.T) {
	tagged := map[string]bool{}
	for _, dir := range []string{".", "internal/compare", "../../artifact", "../../offline", "../../sim"} {
		paths, _ := filepath.Glob(dir + "/*.go") // the pattern is well formed
		for _, path := range paths {
			if !strings.HasSuffix(path, "_test.go") {
				for _, key := range submatches(`json:"(\w+)`, readText(t, path)) {
					tagged[key] = true
				}
			}
		}
	}
	unlisted := maps.Clone(tagged)
	for _, row := range tableRows(readText(t, "../../docs/reference/commands.md"), "Key") {
		for _, key := range submatches("`(\\w+)`", row[0]) {
			if !tagged[key] {
				t.Errorf("no object has the key %s", key)
			}
		}
		for _, key := range submatches("`(\\w+)`", row[0]+row[1]) {
			delete(unlisted, key)
		}
	}
	for key := range unlisted {
		t.Errorf("the key %s is in no table", key)
	}
}
