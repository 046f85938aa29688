package ffmpeg

import (
	"strings"
	"testing"
)

func TestFFmpegsRoutineComplaintHidesNoOther(t *testing.T) {
	const routine = "[cache @ 0x1] Inner protocol failed to seekback end : -38\n    Last message repeated 2 times\n"
	for said, want := range map[string]string{routine: "", routine + "[mov @ 0x2] partial file\n": "partial file"} {
		if got := (&errorLog{[]byte(said)}).firstError(); got != want {
			t.Errorf("%q gives %q, want %q", said, got, want)
		}
	}
}

func TestSuggestedCommandKeepsNamesAsText(t *testing.T) {
	for name, want := range map[string]string{"-y.m4a": "-i ./-y.m4a ", "concat:a.m4a": "-i ./concat:a.m4a ", "it's $x": `-i 'it'\''s $x' `} {
		if got := ConversionAdvice(name); !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}
