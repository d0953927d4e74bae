package draft

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/parapet-shield/parapet/offline"
)

// writable returns a path or a pattern as a problem file can hold it, which is in
// UTF-8. Each byte of another encoding becomes a wildcard, if that is as good.
func writable(path string) (string, error) {
	if utf8.ValidString(path) {
		return path, nil
	}
	pattern := strings.Map(func(r rune) rune {
		if r == utf8.RuneError {
			return '?'
		}
		return r
	}, path)
	meant, _ := offline.MatchLogs([]string{path}) // they have been read
	if matched, err := offline.MatchLogs([]string{pattern}); err != nil || !slices.Equal(matched, meant) {
		return "", fmt.Errorf("%q: a problem file cannot hold this name, which is not UTF-8; rename the log", path)
	}
	return pattern, nil
}

// relative returns the way from dir to a path that was given from the working
// folder. An absolute path stays so, unless it lies within dir.
func relative(dir, path string) string {
	rel, err := filepath.Rel(absolute(dir), filepath.Join(absolute(filepath.Dir(path)), filepath.Base(path)))
	switch {
	case err != nil:
		rel = filepath.Join(absolute(filepath.Dir(path)), filepath.Base(path))
	case filepath.IsAbs(path) && !filepath.IsLocal(rel), filepath.Clean(dir) == "." && !filepath.IsAbs(path):
		rel = path
	}
	return filepath.ToSlash(rel)
}

func absolute(dir string) string {
	if abs, err := filepath.Abs(dir); err == nil {
		return abs
	}
	return dir
}
