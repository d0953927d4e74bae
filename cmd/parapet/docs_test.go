package main

import (
	"cmp"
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
		form := fencedBlock.FindStringSubmatch(sections[cmd.Name()])
		delete(sections, cmd.Name())
		if cmd.Name() == "help" {
			continue
		} else if start, _, _ := strings.Cut(cmd.Use, " [flags]"); form == nil || !strings.HasPrefix(form[2], "parapet "+start) {
			t.Errorf("no section begins with the form %q", cmd.Use)
			continue
		}
		var want []string
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			switch {
			case flag.Name == "problem" || flag.Name == "shield": // the page explains them once
			case flag.Shorthand != "":
				want = append(want, "-"+flag.Shorthand)
			default:
				want = append(want, "--"+flag.Name)
			}
		})
		got := submatches(`[ \[](--?[a-z][a-z0-9-]*)`, form[2])
		slices.Sort(want)
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("the form of %s has the flags %v, want %v", cmd.Name(), got, want)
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
		for _, key := range submatches("`(\\w+)`", strings.Join(row, " ")) {
			delete(unlisted, key)
		}
	}
	for key := range unlisted {
		t.Errorf("the key %s is in no table", key)
	}
}

// pages returns the paths of all the Markdown files.
func pages(t *testing.T) (paths []string) {
	for _, pattern := range []string{"../../*.md", "../../docs/*.md", "../../docs/*/*.md"} {
		found, err := filepath.Glob(pattern)
		if len(found) == 0 {
			t.Fatalf("no page is at %s (error %v)", pattern, err)
		}
		paths = append(paths, found...)
	}
	return paths
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	punctuation := regexp.MustCompile(`[^\pL\d_ -]`)
	anchors := func(path string) (all []string) {
		for _, heading := range submatches(`(?m)^#+ (.*)`, fencedBlock.ReplaceAllString(readText(t, path), "")) {
			all = append(all, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading), ""), " ", "-"))
		}
		return all
	}
	for _, page := range pages(t) {
		for _, link := range submatches(`\]\(([^):\s]+)\)`, fencedBlock.ReplaceAllString(readText(t, page), "")) {
			path, anchor, _ := strings.Cut(link, "#")
			path = filepath.Join(filepath.Dir(page), cmp.Or(path, filepath.Base(page)))
			if _, err := os.Stat(path); err != nil || anchor != "" && !slices.Contains(anchors(path), anchor) {
				t.Errorf("%s: the link %s leads nowhere", page, link)
			}
		}
	}
}

func TestTheManualsMakeTargetsExist(t *testing.T) {
	targets := submatches(`(?m)^([a-z-]+):`, readText(t, "../../Makefile"))
	for _, page := range pages(t) {
		for _, target := range submatches("`make ([a-z-]+)", readText(t, page)) {
			if !slices.Contains(targets, target) {
				t.Errorf("%s: there is no target %s", page, target)
			}
		}
	}
}
