package problem

import (
	"os"
	"regexp"
	"testing"
)

func TestTheManualsExamplesAreAProblem(t *testing.T) {
	page, err := os.ReadFile("../../docs/problem-file.md")
	if err != nil {
		t.Fatal(err)
	}
	var text string
	for _, block := range regexp.MustCompile("(?s)```yaml(.*?)```").FindAllSubmatch(page, -1) {
		text += string(block[1])
	}
	if next, err := mustParse(t, text).PlantFunc(); next == nil {
		t.Errorf("the plant is missing (error %v)", err)
	}
}
