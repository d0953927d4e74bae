package problem

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func readText(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestTheManualsExamplesAreAProblem(t *testing.T) {
	robot := readText(t, "../../examples/robot/robot.yaml")
	var text string
	for _, block := range regexp.MustCompile("(?s)```yaml(.*?)```").FindAllStringSubmatch(readText(t, "../../docs/reference/problem-file.md"), -1) {
		if !strings.Contains(robot, block[1]) {
			text += block[1]
		}
	}
	if next, err := mustParse(t, text).PlantFunc(); next == nil {
		t.Errorf("the plant is missing (error %v)", err)
	}
}

func TestTheManualHasEveryTopLevelKey(t *testing.T) {
	page := readText(t, "../../docs/reference/problem-file.md")
	for _, key := range topKeys {
		if !strings.Contains(page, "\n| `"+key+"` |") {
			t.Errorf("%s has no row", key)
		}
	}
}
