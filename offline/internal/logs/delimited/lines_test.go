package delimited

import (
	"strings"
	"testing"
)

func TestTooManyLinesAreRefusedBeforeTheyAreStored(t *testing.T) {
	text := strings.Repeat("1,2\n", 1000)
	var err error
	if allocs := testing.AllocsPerRun(1, func() { _, err = findLayout("a.csv", text, nil, 999) }); allocs > 20 {
		t.Errorf("%v allocations", allocs)
	}
	if err == nil || !strings.Contains(err.Error(), "a.csv:1000: the logs pass the limit") {
		t.Errorf("error %v", err)
	}
}
