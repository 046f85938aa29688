package audio

import (
	"errors"
	"fmt"
)

// recognise finds the format of the input, and reads its header.
func (in *input) recognise(raw Raw) (stream, error) {
	s, err := in.openNative(raw)
	if f, ok := errors.AsType[foreign](err); ok && in.source.failure == nil {
		s, err = f.open(in)
	}
	if !s.mayReplay {
		in.source.forget()
	}
	if err != nil && in.source.failure != nil {
		err = in.source.failure
	}
	return s, err
}

func (in *input) openNative(raw Raw) (stream, error) {
	if len(in.head(1)) == 0 {
		return stream{}, errors.New("the file is empty")
	}
	if in.sigmf != nil {
		data, err := in.sigmf.extent(in)
		if err != nil {
			return stream{}, err
		}
		return in.sigmf.stream(in, data)
	}
	tagged := skipID3(in)
	head := in.head(16)
	for _, f := range []struct {
		signature, name string
		open            func(*input) (stream, error)
	}{
		{"RIFF????WAVE", "WAV", openWAV}, {"RIFX????WAVE", "WAV", openWAV},
		{"RF64????WAVE", "WAV", openWAV}, {"BW64????WAVE", "WAV", openWAV},
		{"FORM????AIF", "AIFF", openAIFF}, {".snd", "Sun AU", openAU}, {"dns.", "Sun AU", openAU},
		{"fLaC", "FLAC", openFLAC}, {"OggS", "Ogg", openOgg},
	} {
		if !matches(head, f.signature) && (len(head) < 4 || !matches(head, f.signature[:min(len(head), len(f.signature))])) {
			continue
		}
		s, err := f.open(in)
		if ended(err) {
			err = fmt.Errorf("the %s file ends before its samples begin: it is cut short or damaged", f.name)
		}
		return s, err
	}
	if f, ok := foreignFormat(head); ok {
		return stream{}, f
	}
	// What follows is known by a few bits, which raw samples may have by chance.
	byName := telephonyRaw(in.name)
	codec, compressed := telephonyCodec(in.name)
	switch bare := !tagged && (raw.stated() || byName.stated() || compressed); {
	case startsMPEG(in.head) && (!bare || !repeatsWithinFrame(in.head)):
		return openMP3(in)
	case bare && raw.stated():
		return raw.stream(in, in.rest())
	case bare && compressed:
		return stream{}, codec
	case bare:
		return openByName(in, byName)
	case matches(head, "\xff\xf1"), matches(head, "\xff\xf9"):
		return stream{}, foreign{"AAC", "aac"}
	case matches(head, "\x0b\x77"):
		return stream{}, foreign{"AC-3", "ac3"}
	case findMPEG(in):
		return openMP3(in)
	case tagged:
		return stream{}, errors.New("the file has an ID3 tag but no sound after it: it is cut short or damaged")
	}
	return stream{}, unrecognised(in)
}

func unrecognised(in *input) error {
	const tarMagic = 257
	switch head := in.head(512); {
	case len(head) > tarMagic && matches(head[tarMagic:], "ustar"):
		return errors.New("this is a tar archive: unpack it, and if it is SigMF, name the " + sigmfMeta + " file in it")
	case matches(head, "#EXTM3U"), matches(head, "[playlist]"), matches(head, "ffconcat"):
		return errors.New("this is a playlist, not sound: name the recording itself")
	case matches(head, "version https://git-lfs"):
		return errors.New("this is a Git LFS pointer, not sound: fetch the file with git lfs pull")
	}
	return fmt.Errorf("this is not a known kind of sound file; if it is bare samples, state their format, such as --raw s16le:8000; if it is other sound, %s",
		conversion(in.name))
}

// skipID3 consumes any ID3v2 tags, which precede FLAC and AAC as well as MP3.
func skipID3(in *input) (tagged bool) {
	for {
		h := in.head(10)
		if len(h) < 10 || !matches(h, "ID3") || h[3] > 4 || h[6]|h[7]|h[8]|h[9] > 127 {
			return tagged
		}
		footer := 10 * int64(h[5]>>4&1)
		_ = in.skip(10 + footer + (int64(h[6])<<21 | int64(h[7])<<14 | int64(h[8])<<7 | int64(h[9]))) // The caller meets the end.
		tagged = true
	}
}

// matches reports whether head begins with signature, in which ? is any byte.
func matches(head []byte, signature string) bool {
	for i := range len(signature) {
		if i >= len(head) || signature[i] != '?' && signature[i] != head[i] {
			return false
		}
	}
	return true
}
