package audio_test

import (
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

func TestCodersTurnAtTheDecisionValuesOfG711(t *testing.T) {
	for _, c := range []struct {
		coder           audio.Coder
		fullScale, edge float32
		below, above    byte
	}{
		{audio.ALaw, 4096, 2, 0xd5, 0xd4}, {audio.ALaw, 4096, 64, 0xca, 0xf5}, {audio.ALaw, 4096, 2048, 0xba, 0xa5}, {audio.ALaw, 4096, -3968, 0x2b, 0x2a},
		{audio.MuLaw, 8192, 1, 0xff, 0xfe}, {audio.MuLaw, 8192, 31, 0xf0, 0xef}, {audio.MuLaw, 8192, 4063, 0x90, 0x8f}, {audio.MuLaw, 8192, -7903, 0x01, 0x00},
	} {
		x := c.edge / c.fullScale
		if got, _ := c.coder.Encode(nil, []float32{0.9999 * x, 1.0001 * x}); got[0] != c.below || got[1] != c.above {
			t.Errorf("either side of %g in %g: %x, want %02x%02x", c.edge, c.fullScale, got, c.below, c.above)
		}
	}
}

func TestCodersReturnEveryOctet(t *testing.T) {
	for _, coder := range []audio.Coder{audio.ALaw, audio.MuLaw} {
		for octet := range 256 {
			got, _ := coder.Encode(nil, coder.Decode(nil, []byte{byte(octet)}))
			if minusZero := coder == audio.MuLaw && octet == 0x7f; got[0] != byte(octet) && !minusZero {
				t.Errorf("%v: %02x comes back as %02x", coder, octet, got[0])
			}
		}
	}
}
