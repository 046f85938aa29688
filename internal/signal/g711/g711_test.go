package g711

import "testing"

func TestDecisionValuesAreThoseOfTheTables(t *testing.T) {
	// The ends of segments, from Tables 1a and 2a of G.711, and the octet that starts at each.
	for magnitude, want := range map[float64]byte{0: 0xd5, 64: 0xf5, 128: 0xe5, 256: 0x95, 2048: 0xa5, 9999: 0xaa} {
		if got := EncodeALaw(magnitude / ALawFullScale); got != want {
			t.Errorf("A-law codes %g as %#x, want %#x", magnitude, got, want)
		}
	}
	for magnitude, want := range map[float64]byte{0: 0xff, 1: 0xfe, 30.9: 0xf0, 31: 0xef, 95: 0xdf, 4063: 0x8f, 9999: 0x80} {
		if got := EncodeMuLaw(magnitude / MuLawFullScale); got != want {
			t.Errorf("µ-law codes %g as %#x, want %#x", magnitude, got, want)
		}
	}
	if got := DecodeALaw(0x2a) * ALawFullScale; got != -4032 {
		t.Errorf("A-law's least value is %g, want -4032", got)
	}
	if got := DecodeMuLaw(0x80) * MuLawFullScale; got != 8031 {
		t.Errorf("µ-law's greatest value is %g, want 8031", got)
	}
}

func TestEveryOctetSurvivesDecodingAndEncoding(t *testing.T) {
	for i := range 256 {
		octet := byte(i)
		if got := EncodeALaw(DecodeALaw(octet)); got != octet {
			t.Errorf("A-law turns %#x into %#x", octet, got)
		}
		if got := EncodeMuLaw(DecodeMuLaw(octet)); got != octet && octet != MuLawNegativeZero {
			t.Errorf("µ-law turns %#x into %#x", octet, got)
		}
	}
}
