package raw

import (
	"strings"
	"testing"
)

func TestParseRawRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"s16le": "TYPE:RATE", "s16le:8000:1:1": "TYPE:RATE", "s17:8000": `"s17" is no type`, "f8:8000": "no type", "c:8000": "no type",
		"u8:8k": "whole numbers", "u8:NaN": "whole numbers", "u8:Inf": "the rate must be", "u8:999": "the rate must be", "u8:8000:257": "257 channels",
		"u8:8000@1e6": "real samples", "cu8:8000": "cu8:8000@", "cu8:8000@NaN": "centre frequency", "cu8:8000:2@0": "one channel",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}
