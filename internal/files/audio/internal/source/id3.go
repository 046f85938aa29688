package source

// The header of an ID3v2 tag is "ID3", two bytes of version, one of flags and four of size
// (ID3v2.4.0 structure, 3.1).
const (
	// id3HeaderBytes is the size of the header, and of the footer that may repeat it.
	id3HeaderBytes = 10
	// id3FooterFlag is set among the flags if there is a footer.
	id3FooterFlag = 0x10
	// LatestID3Version is the highest major version, which is the byte after "ID3".
	LatestID3Version = 4
)

// SkipID3 consumes any ID3v2 tags, which precede FLAC and AAC as well as MP3. It reports whether
// there were any.
func (in *Input) SkipID3() (tagged bool) {
	for {
		tagBytes, ok := id3TagBytes(in.Head(id3HeaderBytes))
		if !ok {
			return tagged
		}
		_ = in.Skip(tagBytes) // The caller meets the end.
		tagged = true
	}
}

// id3TagBytes returns the size of the whole tag that header begins, if it begins one.
func id3TagBytes(header []byte) (tagBytes int64, ok bool) {
	if len(header) < id3HeaderBytes || !Matches(header, "ID3") || header[3] > LatestID3Version {
		return 0, false
	}

	// The size is "synchsafe": each byte holds seven bits, lest it look like an MPEG sync word.
	var bodyBytes int64
	for _, b := range header[6:id3HeaderBytes] {
		if b >= 1<<7 {
			return 0, false
		}
		bodyBytes = bodyBytes<<7 | int64(b)
	}

	tagBytes = id3HeaderBytes + bodyBytes
	if flags := header[5]; flags&id3FooterFlag != 0 {
		tagBytes += id3HeaderBytes
	}
	return tagBytes, true
}
