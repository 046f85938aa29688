package command

import (
	"bytes"
	"strings"
	"testing"
)

func TestARepeatedFlagOfOneValueIsWarnedOf(t *testing.T) {
	t.Chdir(t.TempDir())
	const call = "call --system group --seconds 0.01 --no-report "
	for line, want := range map[string]string{
		call + "--a first.wav --a builtin:a":                                     `--a takes one value, and is given again: "builtin:a" replaces "first.wav"`,
		call + "--seconds=0.02":                                                  `--seconds takes one value`,
		"--threads 7 " + call + "--threads 8":                                    `--threads takes one value`,
		call + "--raw s16le:8000 --raw ulaw:8000":                                `--raw takes one value`,
		call + "--system group --no-report":                                      "",
		call + "--tap b.receive --tap a.receive --set seed=1 --set a.r_pad_db=1": "",
		"budget --system group --sweep seed=1,2 --sweep route.length_km=10,20":   "",
	} {
		var stdout, stderr bytes.Buffer
		status := Run(t.Context(), strings.Fields(line), &stdout, &stderr)
		isWarned := strings.Contains(stderr.String(), "takes one value")
		if status != statusDone || isWarned != (want != "") || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s: status %d: %s", line, status, &stderr)
		}
	}
}
