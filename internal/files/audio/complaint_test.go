package audio

import "testing"

func TestFFmpegsRoutineComplaintHidesNoOther(t *testing.T) {
	const routine = "[cache @ 0x1] Inner protocol failed to seekback end : -38\n    Last message repeated 2 times\n"
	for said, want := range map[string]string{routine: "", routine + "[mov @ 0x2] partial file\n": "partial file"} {
		if got := (&firstLine{[]byte(said)}).String(); got != want {
			t.Errorf("%q gives %q, want %q", said, got, want)
		}
	}
}
