// Package textfile decodes text as people's editors save it.
package textfile

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns UTF-8 with plain line feeds and no byte-order mark. It knows UTF-16 by its
// mark or its zero bytes, and takes anything else that is not UTF-8 as Windows-1252.
func Decode(data []byte) (string, error) {
	var from encoding.Encoding
	has := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case has("\xff\xfe\x00\x00") || has("\x00\x00\xfe\xff"):
		from = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe") || has("\xfe\xff") || len(data) > 1 && data[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case has("\x00"):
		from = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(data):
		from = unicode.UTF8BOM
	default:
		from = charmap.Windows1252
	}
	decoded, err := from.NewDecoder().Bytes(data)
	if err != nil || bytes.IndexByte(decoded, 0) >= 0 {
		return "", errors.New("this is not a text file: save it as UTF-8 text")
	}
	// Old editors end a file with Ctrl-Z, and word processors use no-break spaces.
	text := strings.TrimRight(string(decoded), "\x1a")
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ").Replace(text), nil
}
