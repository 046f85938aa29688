package vorbis_test

import (
	"encoding/binary"
	"path/filepath"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/audiotest"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/ogg"
)

func TestTheEndOfAnOggFileShowsWhetherItIsWhole(t *testing.T) {
	file := audiotest.Load(t, "../testdata/8000-mono.ogg")
	for _, cut := range []int{0, 1, 100} {
		in, err := source.Open(audiotest.WriteFile(t, filepath.Join(t.TempDir(), "x"), file[:len(file)-cut]))
		if err != nil {
			t.Fatal(err)
		}
		if _, whole := ogg.FinalPage(in); whole != (cut == 0) {
			t.Errorf("less %d bytes, it is whole: %t", cut, whole)
		}
		in.Close()
	}
}

func TestOggThatStartsLate(t *testing.T) {
	for _, name := range []string{"8000-mono.ogg", "44100-stereo.ogg"} {
		want, _ := audiotest.Decode(t, audiotest.Load(t, "../testdata/"+name))
		file := []byte(audiotest.Load(t, "../testdata/"+name))
		for page := file; len(page) > 0; page = page[ogg.Page(page).Bytes():] {
			if granule := binary.LittleEndian.Uint64(page[6:]); granule > 0 {
				binary.LittleEndian.PutUint64(page[6:], granule+28_800_000)
			}
		}
		audiotest.CheckFileAndPipe(t, name, string(audiotest.ResealOgg(file)), want, "")
	}
}
