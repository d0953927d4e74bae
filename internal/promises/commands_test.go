package promises

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z]+) {2,}\S`)
	flagLine    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  .*?(?:\(default ([^ :]+)\))?$`)
	jsonTag     = regexp.MustCompile("json:\"(\\w+)")
)

// commandFlags lists the commands and their flags, from the program's help.
func commandFlags(t *testing.T, _ release, parapet program) (facts []string) {
	for _, found := range commandLine.FindAllStringSubmatch(parapet.mustRun(t, "--help"), -1) {
		command := found[1]
		facts = append(facts, command+" is a command")
		for _, m := range flagLine.FindAllStringSubmatch(parapet.mustRun(t, command, "--help"), -1) {
			flag, short, value, standard := command+" "+m[2], m[1], m[3], m[4]
			facts = append(facts, fmt.Sprintf("%s takes a value: %t", flag, value != ""))
			if short != "" {
				facts = append(facts, flag+" is also "+short)
			}
			if standard != "" {
				facts = append(facts, flag+" is by default "+standard)
			}
		}
	}
	return facts
}

// jsonKeys runs the lines of commands.txt on a copy of the release's shields, and
// lists the exit status and the keys of each. The keys that those runs do not
// bring out are taken from the source.
func jsonKeys(t *testing.T, r release, parapet program) []string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(r.path("shields"))); err != nil {
		t.Fatal(err)
	}
	facts := taggedKeys(t)
	for _, line := range readLines(t, r.path("commands.txt")) {
		out, status := parapet.run(t, dir, append(strings.Fields(line), "--json")...)
		facts = append(facts, fmt.Sprintf("%s: exit status %d", line, status))
		if !json.Valid([]byte(out)) {
			t.Fatalf("%s prints %q", line, out)
		}
		facts = appendKeys(facts, line+": ", json.RawMessage(strings.TrimSpace(out)))
	}
	return facts
}

// appendKeys appends the path and the type of a valid value, and of all within it.
func appendKeys(facts []string, path string, value json.RawMessage) []string {
	var (
		object map[string]json.RawMessage
		list   []json.RawMessage
	)
	kind := "a number"
	switch {
	case value[0] == 'n':
		kind = "null"
	case value[0] == '"':
		kind = "text"
	case value[0] == 't', value[0] == 'f':
		kind = "true or false"
	case json.Unmarshal(value, &object) == nil:
		kind = "an object"
		for key, inner := range object {
			facts = appendKeys(facts, path+"."+key, inner)
		}
	case json.Unmarshal(value, &list) == nil:
		kind = "a list"
		for _, inner := range list {
			facts = appendKeys(facts, path+"[]", inner)
		}
	}
	return append(facts, strings.TrimSpace(path)+" is "+kind)
}

func taggedKeys(t *testing.T) (facts []string) {
	for _, folder := range []string{"artifact", "cmd/parapet", "offline", "sim"} {
		err := filepath.WalkDir(filepath.Join(root, folder), func(path string, _ fs.DirEntry, err error) error {
			if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") || strings.Contains(path, "report"+string(filepath.Separator)) {
				return err // the report's page and its script change together
			}
			for _, m := range jsonTag.FindAllSubmatch(readFile(t, path), -1) {
				facts = append(facts, "some object has the key "+string(m[1]))
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return facts
}

var (
	cComment = regexp.MustCompile(`(?s)/\*.*?\*/`)
	cInclude = regexp.MustCompile(`#include "(\w+)\.h"`)
	cName    = regexp.MustCompile(`(?m)^#define .*\S|PARAPET_\w+ = \d+|^static inline \w+ [^{;\n]*\);`)
)

// cNames lists the macros, statuses and prototypes of each shield's header.
func cNames(t *testing.T, r release, parapet program) (facts []string) {
	for _, path := range r.glob(t, "shields/*.shield") {
		public, _, _ := bytes.Cut([]byte(parapet.mustRun(t, "export", path, "--c")), []byte("What follows is private"))
		for _, name := range cName.FindAll(cComment.ReplaceAll(public, nil), -1) {
			facts = append(facts, string(name))
		}
	}
	return facts
}

// cProgram builds the release's client.c on today's headers, with warnings as
// errors, and lists what it prints.
func cProgram(t *testing.T, r release, parapet program) (facts []string) {
	dir := t.TempDir()
	for _, m := range cInclude.FindAllSubmatch(readFile(t, r.path("client.c")), -1) {
		name := string(m[1])
		parapet.mustRun(t, "export", r.path("shields", name+".shield"), "--c", "-o", filepath.Join(dir, name+".h"))
	}
	for compiler, language := range map[string]string{"gcc": "c", "g++": "c++"} {
		if _, err := exec.LookPath(compiler); err != nil {
			t.Skipf("%s is not installed", compiler)
		}
		client := filepath.Join(dir, "client.exe")
		program(compiler).mustRun(t, "-x", language, "-Wall", "-Wextra", "-Werror", "-I", dir, "-o", client, r.path("client.c"))
		for line := range strings.Lines(program(client).mustRun(t)) {
			facts = append(facts, language+": "+strings.TrimSpace(line))
		}
	}
	return facts
}
